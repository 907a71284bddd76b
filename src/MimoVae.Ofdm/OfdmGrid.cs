using System.Numerics;
using MimoVae.Channels;

namespace MimoVae.Ofdm;

/// <summary>
/// Evenly spaced subcarriers, numbered from 0 at the lowest frequency, and which of them carry a pilot. Immutable.
/// A path with the delay τ turns subcarrier f by exp(−j·2π·f·Δf·τ).
/// </summary>
public sealed class OfdmGrid
{
    internal const int FewestPilots = 8;
    internal const int MostSubcarriers = 1 << 15;

    /// <summary>
    /// The share of the delays that lies before 0, since a receiver's timing can be late as well as early.
    /// </summary>
    internal const double EarlyShare = 1.0 / 8;

    private readonly int[] _pilots;

    /// <summary>Makes a grid with a pilot on every subcarrier.</summary>
    /// <param name="subcarriers">The number of subcarriers, guards and gaps included.</param>
    /// <param name="spacingHz">The distance between neighbouring subcarriers, Δf.</param>
    public OfdmGrid(int subcarriers, double spacingHz)
    {
        Guard.InRange(subcarriers, FewestPilots, MostSubcarriers, "The number of subcarriers");
        Guard.InRange(spacingHz, 1, 1e12, "The subcarrier spacing in hertz");
        Subcarriers = subcarriers;
        SpacingHz = spacingHz;
        _pilots = [.. Enumerable.Range(0, subcarriers)];
        PilotStep = 1;
    }

    private OfdmGrid(OfdmGrid grid, int[] pilots)
    {
        Subcarriers = grid.Subcarriers;
        SpacingHz = grid.SpacingHz;
        _pilots = pilots;
        PilotStep = (int)pilots.Aggregate(
            BigInteger.Zero, (step, pilot) => BigInteger.GreatestCommonDivisor(step, pilot - pilots[0]));
    }

    /// <summary>The number of subcarriers, F.</summary>
    public int Subcarriers { get; }

    /// <summary>The distance between neighbouring subcarriers, Δf.</summary>
    public double SpacingHz { get; }

    /// <summary>The subcarriers that carry a pilot, in rising order.</summary>
    public IReadOnlyList<int> Pilots => field ??= _pilots.AsReadOnly();

    /// <summary>The earliest delay that the pilots tell apart from all others. It is below 0.</summary>
    public double EarliestDelaySeconds => -EarlyShare * DelayPeriod;

    /// <summary>
    /// The latest delay that the pilots tell apart from all others. A later path aliases to an earlier delay.
    /// </summary>
    public double LatestDelaySeconds => (1 - EarlyShare) * DelayPeriod;

    internal ReadOnlySpan<int> PilotSpan => _pilots;

    /// <summary>The step of the coarsest comb that holds every pilot.</summary>
    internal int PilotStep { get; }

    /// <summary>The teeth of that comb from the first pilot to the last. A tooth without a pilot is a hole.</summary>
    internal int Teeth => Tooth(_pilots.Length - 1) + 1;

    /// <summary>Delays this many seconds apart look the same on the pilots.</summary>
    internal double DelayPeriod => 1 / (PilotStep * SpacingHz);

    /// <summary>The same subcarriers with pilots on the given ones alone, in any order.</summary>
    public OfdmGrid WithPilots(IEnumerable<int> subcarriers)
    {
        ArgumentNullException.ThrowIfNull(subcarriers);
        int[] pilots = [.. subcarriers.Distinct().Order()];
        if (pilots.Length < FewestPilots)
        {
            throw new ArgumentException(
                $"A grid needs at least {FewestPilots} pilots; got {pilots.Length}.", nameof(subcarriers));
        }

        if (pilots[0] < 0 || pilots[^1] >= Subcarriers)
        {
            throw new ArgumentException(
                $"The pilots run from {pilots[0]} to {pilots[^1]}, but the subcarriers from 0 to {Subcarriers - 1}. "
                + "Number them from 0 at the lowest frequency.",
                nameof(subcarriers));
        }

        return new OfdmGrid(this, pilots);
    }

    /// <summary>
    /// The same subcarriers with pilots on <paramref name="first"/> and every <paramref name="step"/> after it.
    /// </summary>
    public OfdmGrid WithComb(int step, int first = 0)
    {
        Guard.InRange(step, 1, Subcarriers, "The comb's step");
        Guard.InRange(first, 0, Subcarriers - 1, "The comb's first subcarrier");
        return WithPilots(
            Enumerable.Range(first, Subcarriers - first).Where(subcarrier => (subcarrier - first) % step == 0));
    }

    /// <summary>The number of subcarriers, their spacing and the number of pilots.</summary>
    public override string ToString() =>
        FormattableString.Invariant(
            $"{Subcarriers} subcarriers {SpacingHz / 1e3:0.######} kHz apart with {_pilots.Length} pilots");

    /// <summary>The tooth of the comb that a pilot lies on, for the pilot's place in <see cref="Pilots"/>.</summary>
    internal int Tooth(int pilot) => (_pilots[pilot] - _pilots[0]) / PilotStep;

    /// <summary>How another grid differs from this one, as a clause of a message; null if it does not.</summary>
    internal string? DifferenceOf(OfdmGrid other)
    {
        const double SpacingTolerance = 1e-6;
        if (other.Subcarriers != Subcarriers)
        {
            return $"it has {other.Subcarriers} subcarriers and not {Subcarriers}";
        }

        if (Math.Abs((other.SpacingHz / SpacingHz) - 1) > SpacingTolerance)
        {
            return FormattableString.Invariant(
                $"its subcarrier spacing is {other.SpacingHz} Hz and not {SpacingHz} Hz");
        }

        if (other.PilotSpan.SequenceEqual(_pilots))
        {
            return null;
        }

        int first = _pilots.Except(other._pilots).Concat(other._pilots.Except(_pilots)).Min();
        return $"its {other._pilots.Length} pilots are not the expected {_pilots.Length}, beginning at subcarrier {first}";
    }
}
