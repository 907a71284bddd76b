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

    /// <summary>The line's spacing in wavelengths, or an error that names what needs a uniform line.</summary>
    public double RequireUniformLine(string what) => Array.UniformSpacing
        ?? throw new ArgumentException($"{what} needs a uniform line, with its elements in order of rising x, and this is a {Array}. MUSIC, MVDR and Bartlett without smoothing take any array.");
}
