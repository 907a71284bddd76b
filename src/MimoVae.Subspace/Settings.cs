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

    /// <summary>The line's <see cref="Manifold.Spacing"/>, or an error that names what needs a uniform line.</summary>
    public double RequireUniformLine(string what)
    {
        RequirePlaneWaves(what);
        return Manifold.SpacingOf(Array) ?? throw new ArgumentException(
            $"{what} needs a uniform line, with its elements in order of rising or falling x, and this is a {Array}. "
            + "MUSIC, MVDR and Bartlett without smoothing take any array.");
    }

    /// <summary>Whatever shifts or mirrors the array relies on all elements being in their places, with the same pattern.</summary>
    public void RequirePlaneWaves(string what)
    {
        if (Array.Antennas == Array.PlaneWave)
        {
            return;
        }

        string cause = Array.Antennas is PlaneWaveResponse
            ? "needs the elements in their stated places, and the calibration moves them"
            : "needs elements without patterns of their own, and this array's measured response depends on the direction";
        throw new ArgumentException($"{what} {cause}. Use maximum likelihood, or MUSIC or a beamformer without averaging.");
    }
}
