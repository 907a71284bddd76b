namespace MimoVae.Ofdm;

/// <summary>
/// A simulated capture with its truth. The truth is for scoring: training takes <see cref="Capture"/> alone.
/// </summary>
public sealed class SimulatedOfdmCapture
{
    internal SimulatedOfdmCapture(
        OfdmCapture capture, OfdmCapture channel, PropagationPath[] rays, double noiseVariance)
    {
        Capture = capture;
        Channel = channel;
        Rays = rays.AsReadOnly();
        NoiseVariance = noiseVariance;
    }

    /// <summary>The channel plus noise on the pilots, and zero on the other subcarriers.</summary>
    public OfdmCapture Capture { get; }

    /// <summary>The clean channel on every subcarrier.</summary>
    public OfdmCapture Channel { get; }

    /// <summary>The rays whose sum is the channel. In CDL-D and E the first is the direct one.</summary>
    public IReadOnlyList<PropagationPath> Rays { get; }

    /// <summary>The variance of the noise in one sample.</summary>
    public double NoiseVariance { get; }

    /// <summary>The share of the rays' power whose delays lie outside those that the grid tells apart.</summary>
    public double AliasedShare => Rays.Where(Aliases).Sum(Power) / Rays.Sum(Power);

    private static double Power(PropagationPath ray) => ray.Gain.Magnitude * ray.Gain.Magnitude;

    private bool Aliases(PropagationPath ray) =>
        ray.DelaySeconds < Capture.Grid.EarliestDelaySeconds || ray.DelaySeconds >= Capture.Grid.LatestDelaySeconds;
}
