namespace MimoVae.Inference;

/// <summary>The kernels of the Compact AoA ResNet on a grid, for its managed form and its TorchSharp form alike.</summary>
/// <param name="Height">The height of every kernel.</param>
/// <param name="StemWidth">The width of the first kernel.</param>
internal readonly record struct AoaShape(int Height, int StemWidth)
{
    /// <summary>The width of the residual blocks' kernels.</summary>
    public const int BlockWidth = 3;

    public static AoaShape Of(BeamGrid grid) => grid.Axes == 1 ? new(Height: 1, StemWidth: 5) : new(Height: 3, StemWidth: 3);

    /// <summary>The farthest that a kernel reaches in a flat buffer whose rows are <paramref name="stride"/> apart.</summary>
    public int Reach(int stride) => (Height / 2 * stride) + (StemWidth / 2);
}
