using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>
/// Counts the sources in white noise, for any array. Coherent sources count as one. To allow for a calibration's noise and
/// offsets, give a <see cref="ClassicalEstimator"/> a range of users.
/// </summary>
public static class SourceCount
{
    /// <summary>The number of sources in a capture, which is below both its number of elements and its number of snapshots.</summary>
    public static int Estimate(Capture capture, CountCriterion criterion = CountCriterion.Mdl)
    {
        ArgumentNullException.ThrowIfNull(capture);
        using Scratch.Scope scope = Scratch.Open();
        return Choose(SampleCovariance.Of(capture), null, Checked(criterion), forwardBackward: false);
    }

    /// <summary>The number of sources in the covariance Y·Yᴴ/M of this many snapshots.</summary>
    public static int Estimate(Matrix<Complex> covariance, int snapshots, CountCriterion criterion = CountCriterion.Mdl)
    {
        using Scratch.Scope scope = Scratch.Open();
        return Choose(SampleCovariance.Given(covariance, snapshots), null, Checked(criterion), forwardBackward: false);
    }

    internal static CountCriterion Checked(CountCriterion criterion) => Enum.IsDefined(criterion)
        ? criterion
        : throw new ArgumentOutOfRangeException(nameof(criterion), "The criterion must be MDL or AIC.");

    internal static int Choose(SampleCovariance covariance, UserCount? range, CountCriterion criterion, bool forwardBackward)
    {
        // With fewer snapshots than elements the two swap roles, since Y and Yᴴ have the same singular values.
        ReadOnlySpan<double> values = covariance.Eigenvalues;
        double floor = Math.Max(SampleCovariance.RoundingFloor * values[0], double.Epsilon);
        int size = values.Length;
        int samples = Math.Max(covariance.Snapshots, forwardBackward ? (covariance.Size + 1) / 2 : covariance.Size);
        int least = range?.Minimum ?? 0;
        int most = Math.Min(range?.Maximum ?? size, size - 1);
        if (size < 2 || size <= least)
        {
            throw new ArgumentException(
                $"Counting needs more snapshots than users, and at least 2; got {covariance.Snapshots}. "
                + "Record more snapshots, or give the exact number of users.");
        }

        double pricePerParameter = criterion == CountCriterion.Aic ? 1 : Math.Log(samples) / 2;
        double lowestScore = double.PositiveInfinity;
        int best = least;

        // The eigenvalues from index `sources` on are the noise's, so each smaller count adds one to their sums.
        double sum = 0;
        double sumOfLogs = 0;
        for (int sources = size - 1; sources >= least; sources--)
        {
            double value = Math.Max(values[sources], floor);
            sum += value;
            sumOfLogs += Math.Log(value);
            int noiseValues = size - sources;
            double misfit = samples * ((noiseValues * Math.Log(sum / noiseValues)) - sumOfLogs);

            // An averaged covariance is real in a suitable basis, and so has about half the free parameters.
            int parameters = forwardBackward ? sources * ((2 * size) - sources + 1) / 2 : sources * ((2 * size) - sources);
            double score = misfit + (pricePerParameter * parameters);
            if (sources <= most && score <= lowestScore)
            {
                lowestScore = score;
                best = sources;
            }
        }

        return best;
    }
}
