using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// A capture's whitened covariance R = Y·Yᴴ/M and mean snapshot ȳ, which are all that the directions depend on. The samples
/// count as scaled by a power of two, so that single precision neither overflows nor underflows and rounds the same.
/// </summary>
internal sealed class CaptureCovariance(int elements, FastNoise noise, Kernels kernels)
{
    /// <summary>The largest power of two that a float holds, with its reciprocal.</summary>
    private const int MostExponent = 126;

    /// <summary>Samples whose power is within this factor of 1 leave single precision room for their weak elements and their sums.</summary>
    private const float MostUnscaledPower = 1e18f;

    /// <summary>With this many elements to a snapshot, two products with <see cref="Factor"/> are faster than one with R.</summary>
    private const int LeastElementsPerSnapshot = 4;

    private readonly CovarianceBuffers _buffers = new(elements);
    private readonly ComplexRows _factor = new(Math.Min(elements / LeastElementsPerSnapshot, CovarianceBuffers.Block), elements);
    private readonly FloatRows _diagonal = new(1, elements);
    private readonly PreciseRows _preciseMatrix = new(elements, elements);
    private bool _isWidened;

    /// <summary>What turns the packed sums into R.</summary>
    private float _sumsToMatrix;
    private bool _lacksLowerTriangle;

    /// <summary>N.</summary>
    public int Elements => elements;

    /// <summary>The weights that this covariance carries, and that its steering vectors need too.</summary>
    public ElementWeights Weights { get; } = new(elements, kernels);

    /// <summary>N, less any elements that are left out.</summary>
    public int LiveElements => Weights.LiveCount;

    /// <summary>M: the number of independent snapshots that the capture counts for.</summary>
    public double Snapshots { get; private set; }

    /// <summary>Whether the samples were recorded one after another, and not made up to stand for a covariance.</summary>
    public bool IsTimeSeries { get; private set; }

    /// <summary>The factor that the samples were multiplied by.</summary>
    public double Scale { get; private set; }

    /// <summary>R, N×N. Where there is a <see cref="Factor"/>, most captures never need its lower triangle, so that is written here.</summary>
    public ComplexRows Matrix
    {
        get
        {
            if (_lacksLowerTriangle)
            {
                kernels.UnpackCovariance(_buffers, _sumsToMatrix, skipsLowerTriangle: false, UpperTriangle);
                _lacksLowerTriangle = false;
            }

            return UpperTriangle;
        }
    }

    /// <summary>R on and above the diagonal. The other entries are finite, but may be those of an earlier capture.</summary>
    public ComplexRows UpperTriangle { get; } = new(elements, elements);

    /// <summary>Vectors z with R = Σ z·zᴴ, if they are few enough to save time; otherwise it has no rows.</summary>
    public ComplexRows Factor { get; private set; }

    /// <summary>R for arithmetic in double precision. It is copied when first asked for.</summary>
    public PreciseRows PreciseMatrix
    {
        get
        {
            if (!_isWidened)
            {
                _preciseMatrix.Widen(Matrix);
                _isWidened = true;
            }

            return _preciseMatrix;
        }
    }

    /// <summary>ȳ, as one row.</summary>
    public ComplexRows Mean { get; } = new(1, elements);

    /// <summary>Each element's power.</summary>
    public ReadOnlySpan<float> Diagonal => _diagonal[0];

    /// <summary>The least power of any element. That of an element which was left out is zero.</summary>
    public double LeastPower { get; private set; }

    /// <summary>tr R.</summary>
    public double Trace { get; private set; }

    /// <summary>The highest rank that a signal in this capture can have.</summary>
    public int MostRank => (int)Math.Min(LiveElements, Snapshots);

    /// <summary>Converts a power at this scale to the samples' units squared.</summary>
    public double ToSampleUnits(double power) => power / (Scale * Scale);

    /// <param name="samples">A whole number of snapshots, element by element.</param>
    /// <param name="standsFor">If the samples only stand for a covariance, the number of snapshots behind that.</param>
    public void Load(ReadOnlySpan<Complex32> samples, int? standsFor = null)
    {
        Snapshots = standsFor ?? samples.Length / elements;
        IsTimeSeries = standsFor is null;
        Weights.Reset();

        // Nearly all samples can be summed as they are. The others are scaled first, which takes two more passes.
        SampleWhitener? whitener = noise.Samples?.Serves(samples) == true ? noise.Samples : null;
        bool areSumsWhite = noise.IsWhite || whitener is not null;
        int firstExponent = 0;
        float largestPower = kernels.SumCovariance(whitener is null ? samples : whitener.Whiten(samples), scale: 1, _buffers);
        if (largestPower is not (> 1 / MostUnscaledPower and < MostUnscaledPower))
        {
            areSumsWhite = noise.IsWhite;
            firstExponent = ExponentToScale(samples);
            largestPower = kernels.SumCovariance(samples, MathF.ScaleB(1, firstExponent), _buffers);
        }

        if (!float.IsFinite(largestPower))
        {
            throw new ArgumentException(
                "The capture holds a sample that is NaN or infinite. Repair it or leave this capture out.", nameof(samples));
        }

        int exponent = Math.Clamp(firstExponent - (MathF.ILogB(largestPower) >> 1), -MostExponent, MostExponent);
        Scale = Math.ScaleB(1, exponent);
        Unpack(samples.Length / elements, furtherScale: MathF.ScaleB(1, exponent - firstExponent), areSumsWhite);
    }

    /// <summary>Takes samples that were derived from another capture, and so already carry its weights.</summary>
    public void LoadDerived(ReadOnlySpan<Complex32> samples, CaptureCovariance original)
    {
        Load(samples);
        Weights.MultiplyBy(original.Weights.Values);
    }

    /// <summary>The same for a covariance that is whitened already and has no mean, in multiples of a unit of power.</summary>
    public void LoadDerived(in PreciseRows covariance, double unit, CaptureCovariance original)
    {
        Snapshots = original.Snapshots;
        IsTimeSeries = false;
        _lacksLowerTriangle = false;
        Scale = 1 / Math.Sqrt(unit);
        Weights.Reset();
        Weights.MultiplyBy(original.Weights.Values);
        Mean.Clear();
        for (int row = 0; row < elements; row++)
        {
            Narrow(covariance.Real(row), 1 / unit, Matrix.Real(row));
            Narrow(covariance.Imaginary(row), 1 / unit, Matrix.Imaginary(row));
        }

        TakeInMatrix();
    }

    /// <summary>Counts the snapshots for fewer, because this many in a row hold only one's worth of independent noise.</summary>
    public void Discount(double correlationLength) => Snapshots = Math.Max(1, Snapshots / correlationLength);

    /// <summary>Multiplies each element's samples by a factor, on top of its weight so far.</summary>
    public void Weigh(ReadOnlySpan<float> factors)
    {
        Weights.MultiplyBy(factors);
        Mean.ScaleRow(0, factor: 1, factors);
        Matrix.ScaleRowsAndColumns(factors);
        TakeInMatrix();
    }

    /// <summary>Turns the sums over the snapshots into ȳ and R, and into R's factor if that will serve.</summary>
    private void Unpack(int snapshots, float furtherScale, bool areSumsWhite)
    {
        bool hasFactor = areSumsWhite && snapshots <= _factor.Rows;
        _sumsToMatrix = furtherScale * furtherScale / snapshots;
        _lacksLowerTriangle = hasFactor;
        kernels.UnpackMean(_buffers, furtherScale / snapshots, Mean);
        kernels.UnpackCovariance(_buffers, _sumsToMatrix, _lacksLowerTriangle, UpperTriangle);
        if (!areSumsWhite)
        {
            noise.Whiten(UpperTriangle, Mean);
        }

        TakeInMatrix();
        if (hasFactor)
        {
            Factor = _factor.Take(snapshots);
            kernels.UnpackFactor(_buffers, furtherScale, Factor);
        }
    }

    /// <summary>The power of two that brings the largest sample near 1.</summary>
    private int ExponentToScale(ReadOnlySpan<Complex32> samples)
    {
        float largest = kernels.LargestPart(samples);
        return largest == 0 && SampleSpans.AreAllZeros(samples)
            ? throw Guard.AllZeroCapture()
            : (int)Math.Clamp(-(long)MathF.ILogB(largest), -MostExponent, MostExponent);
    }

    private static void Narrow(ReadOnlySpan<double> source, double factor, Span<float> destination)
    {
        for (int i = 0; i < source.Length; i++)
        {
            destination[i] = (float)(factor * source[i]);
        }
    }

    /// <summary>Brings all that derives from the matrix up to date.</summary>
    private void TakeInMatrix()
    {
        ComplexRows matrix = UpperTriangle;
        Span<float> diagonal = _diagonal[0];
        double trace = 0;
        float least = float.PositiveInfinity;
        for (int n = 0; n < elements; n++)
        {
            diagonal[n] = matrix.Real(n)[n];
            trace += diagonal[n];
            least = float.MinNative(least, diagonal[n]);
        }

        Trace = trace;
        LeastPower = least;
        _isWidened = false;
        Factor = default;
    }
}
