namespace MimoVae.Inference;

/// <summary>What the gradient and the curvature need beside the <see cref="Moments"/>: the same products with the derivatives D.</summary>
internal sealed class SlopeMoments(int axes, int mostSources)
{
    /// <summary>DᴴA, P×K.</summary>
    public SmallMatrix Gram { get; } = new(axes * mostSources, mostSources);

    /// <summary>DᴴRA, P×K.</summary>
    public SmallMatrix Power { get; } = new(axes * mostSources, mostSources);

    /// <summary>DᴴD, P×P.</summary>
    public SmallMatrix Square { get; } = new(axes * mostSources);

    /// <summary>Dᴴȳ, P×1. It is computed only for plans that use the mean.</summary>
    public SmallMatrix Mean { get; } = new(axes * mostSources, 1);
}
