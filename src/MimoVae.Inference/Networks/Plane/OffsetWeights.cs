namespace MimoVae.Inference;

/// <summary>The weights of a plane's offset head, from the tensors <c>aoa.offsets.*</c>.</summary>
internal sealed class OffsetWeights(TensorSet tensors, BeamGrid grid)
{
    /// <summary>A fixed affine map that gives the <see cref="OffsetInput"/> uncorrelated entries of one size.</summary>
    public Layer Whitening { get; } = new(tensors, "aoa.offsets.whitening", OffsetInput.Length(grid), OffsetInput.Length(grid), []);

    public DenseWeights Network { get; } = new(tensors, "aoa.offsets", OffsetInput.Length(grid), outputs: grid.Axes);
}
