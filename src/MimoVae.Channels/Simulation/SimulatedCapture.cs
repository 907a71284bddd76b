using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels;

/// <summary>A simulated capture beside the truth that made it. Training takes only the <see cref="Capture"/>.</summary>
public sealed class SimulatedCapture
{
    internal SimulatedCapture(
        Capture capture,
        IReadOnlyList<Direction> directions,
        Matrix<Complex> gains,
        ChannelPrior? prior,
        double noiseVariance,
        IReadOnlyList<int>? identities = null)
    {
        Capture = capture;
        Directions = directions;
        Identities = identities ?? [.. Enumerable.Range(0, directions.Count)];
        Gains = gains;
        Prior = prior;
        NoiseVariance = noiseVariance;
    }

    /// <summary>What the array recorded.</summary>
    public Capture Capture { get; }

    /// <summary>The true directions in order of rising ux: one per user, or one per path under multipath.</summary>
    public IReadOnlyList<Direction> Directions { get; }

    /// <summary>
    /// For each direction, the number that its user keeps from capture to capture if the users move. Otherwise it is the
    /// direction's index.
    /// </summary>
    public IReadOnlyList<int> Identities { get; }

    /// <summary>The true gains, with a row per direction and a column per snapshot.</summary>
    public Matrix<Complex> Gains { get; }

    /// <summary>The distribution of this capture's gains, its drawn powers and paths included; null if it has no users.</summary>
    public ChannelPrior? Prior { get; }

    /// <summary>The noise variance at one element. Where the levels are spread, it is their middle in dB.</summary>
    public double NoiseVariance { get; }
}
