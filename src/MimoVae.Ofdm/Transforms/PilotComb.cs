using System.Numerics;

namespace MimoVae.Ofdm;

/// <summary>
/// A grid's pilots on the teeth of their comb, with the receiver's response on each. Immutable. The estimators work on
/// the matrix Y[tooth, element] = pilot · Turn, which is Gains[tooth] · (a sum of paths) + noise.
/// </summary>
internal sealed class PilotComb
{
    /// <summary>
    /// A step of an iteration corrects a pilot by at most this many times its residual. From 2 on, it would diverge.
    /// </summary>
    private const float LargestCorrection = 1.5f;

    private readonly Complex[] _phases;

    /// <param name="grid">The grid.</param>
    /// <param name="response">
    /// The receiver's response on each pilot, with a mean power of 1; null if it is flat.
    /// </param>
    public PilotComb(OfdmGrid grid, Complex[]? response = null)
    {
        Grid = grid;
        Response = response ?? [.. Enumerable.Repeat(Complex.One, Pilots)];
        Tooth = [.. Enumerable.Range(0, Pilots).Select(grid.Tooth)];
        _phases = Array.ConvertAll(Response, value => value / value.Magnitude);
        Turns = [.. Enumerable.Range(0, Pilots).Select(pilot => Turn(grid.PilotSpan[pilot], pilot))];
        Gains = new float[Teeth];
        InverseGains = new float[Teeth];
        for (int pilot = 0; pilot < Pilots; pilot++)
        {
            // A mean power of 1 over all teeth makes up for the holes.
            Gains[Tooth[pilot]] = (float)(Response[pilot].Magnitude * Math.Sqrt((double)Teeth / Pilots));
            InverseGains[Tooth[pilot]] = 1 / Gains[Tooth[pilot]];
        }

        MatchedWeights = [.. Gains.Zip(InverseGains, (gain, inverse) => Math.Min(gain, LargestCorrection * inverse))];
        Holes = [.. Enumerable.Range(0, Teeth).Except(Tooth)];
    }

    public OfdmGrid Grid { get; }

    public int Pilots => Grid.PilotSpan.Length;

    public int Teeth => Grid.Teeth;

    public Complex[] Response { get; }

    /// <summary>Each pilot's tooth.</summary>
    public int[] Tooth { get; }

    /// <summary>The teeth without a pilot.</summary>
    public int[] Holes { get; }

    /// <summary>Each pilot's <see cref="Turn"/>.</summary>
    public Complex[] Turns { get; }

    /// <summary>The magnitude of the response on each tooth; 0 in a hole.</summary>
    public float[] Gains { get; }

    /// <summary>1 over <see cref="Gains"/>; 0 in a hole.</summary>
    public float[] InverseGains { get; }

    /// <summary>The matched filter's weight for each tooth: its gain, limited so that iterations stay stable.</summary>
    public float[] MatchedWeights { get; }

    /// <summary>The phase factor that undoes a pilot's response and moves the grid's earliest delay to 0.</summary>
    /// <param name="subcarrier">Any subcarrier.</param>
    /// <param name="pilot">The pilot whose response it has.</param>
    public Complex Turn(int subcarrier, int pilot) =>
        RaySum.Turn(Grid, subcarrier - Grid.PilotSpan[0], -Grid.EarliestDelaySeconds)
        * Complex.Conjugate(_phases[pilot]);
}
