using System.Numerics;
using MimoVae.Channels;

namespace MimoVae.Ofdm;

/// <summary>
/// One way from the user to the array. It adds Gain · a(Direction) · exp(−j·2π·f·Δf·Delay) to subcarrier f.
/// </summary>
/// <param name="Direction">Where it arrives from. A line sees only <see cref="Direction.Ux"/>.</param>
/// <param name="DelaySeconds">Its delay after the receiver's own timing.</param>
/// <param name="Gain">Its complex gain at the first element on subcarrier 0.</param>
public readonly record struct PropagationPath(Direction Direction, double DelaySeconds, Complex Gain)
{
    /// <summary>
    /// Whether an estimator takes this path for the first to arrive, which is the direct one if there is any.
    /// </summary>
    public bool IsFirstArrival { get; init; }
}
