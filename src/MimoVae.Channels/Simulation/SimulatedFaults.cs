using System.Collections.Immutable;
using System.Numerics;

namespace MimoVae.Channels;

/// <summary>The settings of a <see cref="CaptureSimulator"/> that depart from Y = A·H + white noise.</summary>
internal sealed record SimulatedFaults
{
    /// <summary>The power of each entry of E in Y = (A + E)·H + noise.</summary>
    public double ResponseErrorPower { get; init; }

    public double NoiseSpreadDb { get; init; }

    /// <summary>The share of the sample rate that the noise fills.</summary>
    public double NoiseBandwidth { get; init; } = 1;

    /// <summary>The share of the sample rate that users and interferers fill.</summary>
    public double SignalBandwidth { get; init; } = 1;

    public ImmutableList<(Direction Direction, double Amplitude)> Interferers { get; init; } = [];

    /// <summary>The factor on the waves that a weak element receives. Its noise is unchanged.</summary>
    public ImmutableDictionary<int, double> WeakElements { get; init; } = ImmutableDictionary<int, double>.Empty;

    /// <summary>The elements that record zeros.</summary>
    public ImmutableHashSet<int> DeadElements { get; init; } = [];

    /// <summary>The delay of each late element, in snapshots.</summary>
    public ImmutableDictionary<int, int> Delays { get; init; } = ImmutableDictionary<int, int>.Empty;

    /// <summary>The elements that record another's samples, in the order in which they are copied.</summary>
    public ImmutableList<(int Element, int Original)> Duplicates { get; init; } = [];

    /// <summary>The gain and phase of the Q branch relative to the I branch; null if they are balanced.</summary>
    public Complex? QuadratureResponse { get; init; }

    /// <summary>One offset for each element; null for none.</summary>
    public Complex[]? DcOffsets { get; init; }

    public double ClippingLevel { get; init; } = double.PositiveInfinity;

    /// <summary>The snapshots that are simulated before a capture begins, for its late elements to record.</summary>
    public int LeadIn => Delays.Values.DefaultIfEmpty(0).Max();
}
