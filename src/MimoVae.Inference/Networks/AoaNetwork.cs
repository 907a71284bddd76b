namespace MimoVae.Inference;

/// <summary>
/// The Compact AoA ResNet's forward pass: x = relu(stem(features)); a block; x += context(mean, max); a block; and a softmax
/// over the head's sub-cells. A block is x = relu(x + outer(relu(inner(x)))).
/// </summary>
internal sealed class AoaNetwork(AoaWeights weights, BeamTables tables, Kernels kernels)
{
    private readonly FloatRows _state = CreateChannels(weights.Width, tables);
    private readonly FloatRows _hidden = CreateChannels(weights.Width, tables);
    private readonly FloatRows _pooled = new(1, 2 * weights.Width);
    private readonly FloatRows _shifts = new(1, weights.Width);
    private readonly FloatRows _masses = new(BeamGrid.SubCells, tables.Columns);

    /// <summary>Rows with enough zeros around them for any of the convolutions.</summary>
    public static FloatRows CreateChannels(int channels, BeamTables tables) =>
        new(channels, tables.Columns, margin: AoaShape.Of(tables.Grid).Reach(tables.Grid.Stride));

    /// <summary>The density over direction. It holds until the next call.</summary>
    public Density Run(FloatRows features)
    {
        weights.Stem.Convolve(kernels, features, _state, reluMask: tables.IsCell);
        RunBlock(weights.First);
        AddContext();
        RunBlock(weights.Second);
        weights.Head.Convolve(kernels, _state, _masses, addend: weights.Closed);
        return new(_masses, Total: kernels.Exponentiate(_masses));
    }

    private void RunBlock((Layer Inner, Layer Outer) block)
    {
        block.Inner.Convolve(kernels, _state, _hidden, reluMask: tables.IsCell);
        block.Outer.Convolve(kernels, _hidden, _state, reluMask: tables.IsCell, addend: _state);
    }

    private void AddContext()
    {
        // After a ReLU the padding's zeros change neither a sum nor a maximum.
        Span<float> means = _pooled[0][..weights.Width];
        kernels.Pool(_state, means, maxima: _pooled[0][weights.Width..]);
        float share = 1f / (tables.Grid.X.Cells * tables.Grid.Y.Cells);
        foreach (ref float mean in means)
        {
            mean *= share;
        }

        weights.Context.Apply(kernels, _pooled[0], _shifts[0]);
        kernels.Shift(_state, _shifts[0], tables.IsCell);
    }
}
