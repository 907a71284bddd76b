using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>The settings of a <see cref="ClassicalEstimatorBuilder"/>.</summary>
internal sealed record Settings(AntennaArray Array, Sector Sector)
{
    public UserCount Users { get; init; } = 1;
    public CountCriterion Criterion { get; init; }
    public bool ForwardBackward { get; init; }
    public int Subarrays { get; init; } = 1;
    public ChannelPrior? Prior { get; init; }
    public double? NoiseVariance { get; init; }

    /// <summary>The array's response in front of its calibration.</summary>
    public ArrayResponse Antennas =>
        Array.Response is null ? Array.Signal.Response : ((ReceiverResponse)Array.Signal.Response).Antennas;

    /// <summary>The line's spacing in wavelengths, or an error that names what needs a uniform line.</summary>
    public double RequireUniformLine(string what)
    {
        RequirePlaneWaves(what);
        return Array.UniformSpacing ?? throw new ArgumentException(
            $"{what} needs a uniform line, with its elements in order of rising x, and this is a {Array}. "
            + "MUSIC, MVDR and Bartlett without smoothing take any array.");
    }

    /// <summary>Whatever shifts or mirrors the array relies on all elements having the same pattern.</summary>
    public void RequirePlaneWaves(string what)
    {
        if (Antennas is not PlaneWaveResponse)
        {
            throw new ArgumentException($"{what} needs elements without patterns of their own. Use MUSIC or a beamformer.");
        }
    }
}
