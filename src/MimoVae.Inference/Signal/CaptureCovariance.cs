using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// A capture's whitened covariance R = Y·Yᴴ/M and mean snapshot ȳ, which are all that the directions depend on. The samples
/// are scaled by a power of two first, so that single precision neither overflows nor underflows and rounds the same.
/// </summary>
internal sealed class CaptureCovariance(int elements, FastNoise noise, Kernels kernels)
{
    /// <summary>The largest power of two that a float holds, with its reciprocal.</summary>
    private const int MostExponent = 126;

    private readonly CovarianceBuffers _buffers = new(elements);
    private readonly FloatRows _diagonal = new(1, elements);
    private readonly PreciseRows _preciseMatrix = new(elements, elements);
    private bool _isWidened;

    /// <summary>N.</summary>
    public int Elements => elements;

    /// <summary>M.</summary>
    public int Snapshots { get; private set; }

    /// <summary>The factor that the samples were multiplied by.</summary>
    public double Scale { get; private set; }

    /// <summary>R, N×N.</summary>
    public ComplexRows Matrix { get; } = new(elements, elements);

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

    /// <summary>tr R.</summary>
    public double Trace { get; private set; }

    /// <summary>Converts a power at this scale to the samples' units squared.</summary>
    public double ToSampleUnits(double power) => power / (Scale * Scale);

    /// <param name="samples">A whole number of snapshots, element by element.</param>
    public void Load(ReadOnlySpan<Complex32> samples)
    {
        float largest = kernels.LargestPart(samples);
        if (largest == 0)
        {
            throw Guard.AllZeroCapture();
        }

        Snapshots = samples.Length / elements;
        Scale = Math.ScaleB(1, Math.Clamp(-MathF.ILogB(largest), -MostExponent, MostExponent));
        kernels.Covariance(samples, (float)Scale, _buffers, Matrix, Mean);
        noise.Whiten(Matrix, Mean);
        _isWidened = false;
        ReadDiagonal();
        if (!double.IsFinite(Trace))
        {
            throw new ArgumentException(
                "The capture holds a sample that is NaN or infinite. Repair it or leave this capture out.", nameof(samples));
        }
    }

    private void ReadDiagonal()
    {
        ComplexRows matrix = Matrix;
        Span<float> diagonal = _diagonal[0];
        double trace = 0;
        for (int n = 0; n < elements; n++)
        {
            diagonal[n] = matrix.Real(n)[n];
            trace += diagonal[n];
        }

        Trace = trace;
    }
}
