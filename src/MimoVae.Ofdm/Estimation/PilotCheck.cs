using System.Numerics.Tensors;
using MathNet.Numerics;

namespace MimoVae.Ofdm;

/// <summary>
/// Looks for pilots that hold no channel, such as a guard that was taken for a pilot. An instance belongs to one
/// thread.
/// </summary>
internal sealed class PilotCheck(OfdmGrid grid)
{
    /// <summary>What to do about junk, as the end of a message.</summary>
    public const string Advice = "Leave such subcarriers out of the grid's pilots (--subcarriers).";

    /// <summary>
    /// A pilot with this many times the power of the median one and of the nearby ones cannot be a channel.
    /// </summary>
    private const double ImpossibleLevel = 1000;

    /// <summary>This many times is suspect. Noise on two elements gets there on one pilot in a million.</summary>
    private const double SuspectLevel = 10;

    /// <summary>
    /// Two pilots at the band's edge with less than this share of the median's power are suspect. A fade is narrower.
    /// </summary>
    private const double GuardLevel = 0.002;

    /// <summary>The nearby pilots are this far away, which is outside a DC gap or a narrow spur.</summary>
    private const int Reach = 3;

    private readonly double[] _powers = new double[grid.PilotSpan.Length];
    private readonly double[] _sorted = new double[grid.PilotSpan.Length];

    /// <summary>
    /// Checks samples in the order of a capture. Returns the pilots' mean power, and the first suspect subcarrier.
    /// </summary>
    /// <exception cref="ArgumentException">A pilot is not finite or is certainly junk, or all are zero.</exception>
    public (double Power, int? Suspect) Inspect(ReadOnlySpan<Complex32> samples)
    {
        double total = MeasurePowers(samples);
        if (!double.IsFinite(total))
        {
            int subcarrier = grid.PilotSpan[Array.FindIndex(_powers, power => !double.IsFinite(power))];
            throw new ArgumentException($"The pilot on subcarrier {subcarrier} holds NaN or infinity. {Advice}");
        }

        if (total == 0)
        {
            throw new ArgumentException(
                "The pilots are all zeros, so they hold no channel. Check that the receiver was running.");
        }

        _powers.CopyTo(_sorted, 0);
        _sorted.AsSpan().Sort();
        double median = _sorted[_sorted.Length / 2];
        int? suspect = null;
        for (int pilot = _powers.Length - 1; pilot >= 0; pilot--)
        {
            double usual = Math.Max(median, NearbyPower(pilot));
            if (usual > 0 && _powers[pilot] > ImpossibleLevel * usual)
            {
                throw TooStrong(pilot, usual);
            }

            if (_powers[pilot] == 0 || _powers[pilot] > SuspectLevel * usual || IsGuard(pilot, median))
            {
                suspect = grid.PilotSpan[pilot];
            }
        }

        int rows = samples.Length / grid.Subcarriers;
        return (total / rows / _powers.Length, suspect);
    }

    private double MeasurePowers(ReadOnlySpan<Complex32> samples)
    {
        ReadOnlySpan<int> pilots = grid.PilotSpan;
        Span<double> powers = _powers;
        powers.Clear();
        for (int start = 0; start < samples.Length; start += grid.Subcarriers)
        {
            ReadOnlySpan<Complex32> row = samples.Slice(start, grid.Subcarriers);
            for (int pilot = 0; pilot < pilots.Length; pilot++)
            {
                double real = row[pilots[pilot]].Real;
                double imaginary = row[pilots[pilot]].Imaginary;
                powers[pilot] += (real * real) + (imaginary * imaginary);
            }
        }

        return TensorPrimitives.Sum<double>(powers);
    }

    /// <summary>The weaker side counts, so that a run of junk stands out at its ends.</summary>
    private double NearbyPower(int pilot) => Math.Min(
        pilot >= Reach ? _powers[pilot - Reach] : double.MaxValue,
        pilot + Reach < _powers.Length ? _powers[pilot + Reach] : double.MaxValue);

    private bool IsGuard(int pilot, double median)
    {
        bool isFirst = pilot == 0;
        bool isLast = pilot == _powers.Length - 1;
        return (isFirst || isLast) && Math.Max(_powers[pilot], _powers[isFirst ? 1 : pilot - 1]) < GuardLevel * median;
    }

    private ArgumentException TooStrong(int pilot, double usual)
    {
        int decibels = (int)(10 * Math.Log10(_powers[pilot] / usual));
        return new ArgumentException(
            $"The pilot on subcarrier {grid.PilotSpan[pilot]} is {decibels} dB stronger than the others, so it holds junk "
            + $"and no channel. {Advice}");
    }
}
