using System.Numerics;
using MathNet.Numerics;

namespace MimoVae.Inference;

/// <summary>
/// Measures how far the noise is correlated in time, as it is behind a filter narrower than the sample rate. With c the
/// noise's normalised autocorrelation, a covariance of M snapshots is as good as one of M/τ independent ones, τ = Σ|c|² over all lags.
/// </summary>
internal sealed class TimeCorrelation(int elements, SnapshotWindow window)
{
    private const int FewestSnapshots = 16;

    /// <summary>White samples give |c|² this many times its mean in 1 capture of 3,000.</summary>
    private const double Significant = 8;

    /// <summary>The same for 1 capture of 55. A false hint costs only a second look.</summary>
    private const double Hinted = 4;

    /// <summary>The lags reach at most one in this many of the snapshots, so that each is measured on most of them.</summary>
    private const int SnapshotsPerLag = 4;

    /// <summary>A shorter length changes the standard errors by under 12%, and is ignored.</summary>
    private const double LeastLength = 1.25;

    /// <summary>Users that recur from capture to capture are no peaks of noise, so beside them a hint must be clearer.</summary>
    private const double HintedBesideKnownUsers = 2 * Hinted;

    /// <summary>The sum over the lags ends where |c|² has fallen to this many times its sampling noise.</summary>
    private const double LastLagOverNoise = 2;

    private readonly PreciseRows _beam = new(1, elements);
    private readonly ComplexRows _beams = new(SnapshotWindow.MostBeams, elements);

    /// <summary>A quick look at the middle element alone: whether its samples, signal and all, follow their predecessors.</summary>
    public bool IsHinted(ReadOnlySpan<Complex32> samples, CaptureCovariance capture, bool usersAreKnown = false)
    {
        int snapshots = samples.Length / elements;
        if (!capture.IsTimeSeries || snapshots < FewestSnapshots)
        {
            return false;
        }

        int middle = elements / 2;
        ReadOnlySpan<Complex32> series = samples.Slice(middle * snapshots, Math.Min(snapshots, SnapshotWindow.MostSnapshots));
        return SquaredCorrelation(series, series.Length, lag: 1) * series.Length > (usersAreKnown ? HintedBesideKnownUsers : Hinted);
    }

    /// <summary>τ of what is left of a capture without its strongest components; 1 if that is white.</summary>
    public double Length(ReadOnlySpan<Complex32> samples, CaptureCovariance capture, in PreciseRows components)
    {
        if (!capture.IsTimeSeries || samples.Length / elements < FewestSnapshots)
        {
            return 1;
        }

        ComplexRows beams = NoiseBeams(capture.Weights, components);
        ReadOnlySpan<Complex32> noise = window.Listen(samples, capture, beams);
        int length = noise.Length / beams.Rows;
        if (!(SquaredCorrelation(noise, length, lag: 1) * noise.Length > Significant))
        {
            return 1;
        }

        // Each lag's estimate is too high by τ over the number of samples.
        double sum = 1;
        int lags = 0;
        while (lags < length / SnapshotsPerLag)
        {
            double square = SquaredCorrelation(noise, length, lags + 1);
            if (!(square > LastLagOverNoise * sum / noise.Length))
            {
                break;
            }

            sum += 2 * square;
            lags++;
        }

        double unbiased = sum / (1 + (2.0 * lags / noise.Length));
        return unbiased > LeastLength ? unbiased : 1;
    }

    /// <summary>|c|² at one lag, over several series of one length that lie one after another.</summary>
    private static double SquaredCorrelation(ReadOnlySpan<Complex32> series, int length, int lag)
    {
        Complex correlation = 0;
        double power = 0;
        for (; !series.IsEmpty; series = series[length..])
        {
            for (int m = lag; m < length; m++)
            {
                Complex sample = series[m].ToComplex();
                correlation += sample * series[m - lag].Conjugate().ToComplex();
                power += SmallMatrix.RealDot(sample, sample);
            }
        }

        return SmallMatrix.RealDot(correlation, correlation) / (power * power);
    }

    /// <summary>Beams that each listen to one of a few elements across the array, with nulls on the components.</summary>
    private ComplexRows NoiseBeams(ElementWeights weights, in PreciseRows components)
    {
        ComplexRows beams = _beams.Take(Math.Min(SnapshotWindow.MostBeams, weights.LiveCount - components.Rows));
        PreciseRows beam = _beam;
        for (int row = 0; row < beams.Rows; row++)
        {
            int element = row * elements / beams.Rows;
            while (!weights.IsLive(element))
            {
                element = (element + 1) % elements;
            }

            beam.Clear();
            beam[0, element] = 1;
            beam.ProjectOff(row: 0, components);
            for (int n = 0; n < elements; n++)
            {
                beams[row, n] = beam[0, n];
            }
        }

        return beams;
    }
}
