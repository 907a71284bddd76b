using System.Numerics;
using MathNet.Numerics;

namespace MimoVae.Inference;

/// <summary>
/// The components of a capture that are taken for sources, each scaled so that noise alone gives its entries an error of
/// unit variance. Together they are X = (A + E)·T + noise: a capture of a few snapshots that holds all the signal. Since E
/// counts once here, and not once for each of M snapshots, it can be treated as noise.
/// </summary>
internal sealed class Signatures(int elements, int mostSources)
{
    /// <summary>
    /// The least mismatch that is measured, −50 dB. The plane waves are fitted in single precision, which leaves a misfit not
    /// far below it.
    /// </summary>
    public const double LeastMismatch = 1e-5;

    /// <summary>The most mismatch that is measured, +10 dB, where nothing of a plane wave is left.</summary>
    private const double MostMismatch = 10;

    /// <summary>Signatures within this ratio of energy, 6 dB, pass for equally strong.</summary>
    private const double MostEqualRatio = 4;

    /// <summary>A signature with less energy than this, in units of its error's variance, is rounding.</summary>
    private const double LeastEnergy = 1e-12;

    private readonly PreciseRows _vectors = new(mostSources, elements);
    private readonly Signature[] _entries = new Signature[mostSources];
    private readonly Complex32[] _weighted = new Complex32[mostSources * elements];
    private readonly PreciseRows _steering = new(mostSources, elements);
    private readonly SmallMatrix _inverseGram = new(mostSources);

    /// <summary>AᴴX, K×r.</summary>
    private readonly SmallMatrix _matched = new(mostSources);

    /// <summary>T, K×r.</summary>
    private readonly SmallMatrix _gains = new(mostSources);

    /// <summary>r.</summary>
    public int Count { get; private set; }

    /// <summary>N, less any elements that are left out.</summary>
    public int LiveElements { get; private set; }

    /// <summary>The complex dimensions of each signature in which its misfit was measured.</summary>
    public double FreeDimensions { get; private set; }

    public Span<Signature> Entries => _entries.AsSpan(0, Count);

    /// <summary>X, a signature to a row.</summary>
    public PreciseRows Vectors => _vectors.Take(Count);

    /// <param name="components">The components, all of which are taken.</param>
    /// <param name="strong">How many of them stand out by their power alone.</param>
    /// <param name="noise">σ².</param>
    /// <param name="capture">The capture.</param>
    /// <param name="faintSnapshots">What M is worth to a faint component, which the noise's colour disturbs as well.</param>
    public void Load(Components components, int strong, double noise, CaptureCovariance capture, double faintSnapshots)
    {
        Count = components.Count;
        LiveElements = capture.LiveElements;
        for (int i = 0; i < Count; i++)
        {
            components.WriteSignal(i, _vectors, row: i);
            _vectors.SetScaled(i, Math.Sqrt((i < strong ? capture.Snapshots : faintSnapshots) / noise), _vectors, i);
            double energy = _vectors.SquaredNorm(i);
            _entries[i] = new(energy, IsFaint: i >= strong, ErrorScale: energy, Misfit: 0);
        }

        // A component that is exactly as strong as the noise leaves no signature.
        for (int i = Count - 1; i >= 0; i--)
        {
            if (_entries[i].Energy < LeastEnergy)
            {
                Remove(i);
            }
        }
    }

    public void Remove(int signature)
    {
        Count--;
        for (int i = signature; i < Count; i++)
        {
            _entries[i] = _entries[i + 1];
            _vectors.SetScaled(i, 1, _vectors, i + 1);
        }
    }

    /// <summary>The signatures as a capture's samples, each weighted so that all have errors of unit variance at this mismatch.</summary>
    public ReadOnlySpan<Complex32> Weigh(double mismatch)
    {
        for (int i = 0; i < Count; i++)
        {
            double weight = 1 / Math.Sqrt(_entries[i].ErrorVariance(mismatch, LiveElements));
            for (int n = 0; n < elements; n++)
            {
                Complex entry = weight * _vectors[i, n];
                _weighted[(n * Count) + i] = new((float)entry.Real, (float)entry.Imaginary);
            }
        }

        return _weighted.AsSpan(0, Count * elements);
    }

    /// <summary>Sets each signature's misfit to the power that lies outside the span of a fit's steering vectors.</summary>
    public void MeasureMisfits(Moments fitted)
    {
        // Each direction cosine takes half a dimension from one of the signatures.
        double taken = fitted.Sources + (fitted.Layout.Count / 2.0 / Count);
        FreeDimensions = Math.Max(LiveElements - taken, Widening.FewestValues / Count);

        ComplexRows steering = fitted.Steering;
        PreciseRows precise = _steering.Widen(steering);
        PreciseRows.InnerProducts(precise, precise, _inverseGram);
        double loading = Rounding.GramLoading * Rounding.WhenPrecise * fitted.TypicalNorm;
        _inverseGram.AddToDiagonal(loading);
        _inverseGram.Invert(loading);
        PreciseRows.InnerProducts(precise, Vectors, _matched);
        _gains.SetProduct(_inverseGram, _matched);
        for (int i = 0; i < Count; i++)
        {
            double explained = 0;
            double separately = 0;
            for (int k = 0; k < steering.Rows; k++)
            {
                explained += SmallMatrix.RealDot(_gains[k, i], _matched[k, i]);
                separately += SmallMatrix.RealDot(_gains[k, i], _gains[k, i]) * precise.SquaredNorm(k);
            }

            // Two close sources nearly cancel in their second signature, but their errors do not.
            Signature entry = _entries[i];
            double errorScale = Math.Clamp(separately, entry.Energy, Math.Max(entry.Energy, _entries[0].Energy));
            _entries[i] = entry with { Misfit = Math.Max(0, entry.Energy - explained), ErrorScale = errorScale };
        }
    }

    /// <summary>The mean misfit of a dimension over its variance at a mismatch.</summary>
    public double Excess(double mismatch)
    {
        double sum = 0;
        foreach (Signature signature in Entries)
        {
            sum += signature.Misfit / signature.ErrorVariance(mismatch, LiveElements);
        }

        return sum / (FreeDimensions * Count);
    }

    /// <summary>The power of the response errors over that of the response: the one at which the misfits are as expected.</summary>
    public double Mismatch()
    {
        // Bisection of the logarithm, to about 1%.
        const int Steps = 11;
        double low = LeastMismatch;
        double high = MostMismatch;
        for (int step = 0; step < Steps; step++)
        {
            double middle = Math.Sqrt(low * high);
            bool isTooLow = Excess(middle) > 1;
            low = isTooLow ? middle : low;
            high = isTooLow ? high : middle;
        }

        return low;
    }

    /// <summary>Whether the weakest signature, once weighted for a mismatch, is far below the strongest.</summary>
    public bool AreWeighedUnequally(double mismatch)
    {
        return MostEqualRatio * WeightedEnergy(Entries[^1]) < WeightedEnergy(Entries[0]);

        double WeightedEnergy(Signature signature) => signature.Energy / signature.ErrorVariance(mismatch, LiveElements);
    }
}
