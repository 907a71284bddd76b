using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>One stage's layers, packed for the kernels. Immutable.</summary>
internal sealed class StageWeights
{
    public StageWeights(TensorSet tensors, int stage, MapGrid grid, CellLayout layout)
    {
        const int Width = NetworkShape.Width;
        string name = $"stages.{stage}";
        int fold = NetworkShape.Fold(grid);
        int dilation = NetworkShape.Dilations[stage];
        Input = new Layer(tensors, $"{name}.input", Width, NetworkShape.Features(stage) * fold, kernel: []);
        Head = new Layer(tensors, $"{name}.head", 2 * fold, Width, kernel: []);
        var convolutions = new List<Layer>();
        if (dilation > 0)
        {
            int stride = dilation * layout.DelayStride;
            convolutions.Add(new Layer(tensors, $"{name}.convolutions.0", Width, Width, kernel: [3, 3], stride));
        }

        if (dilation > 0 && grid.Array.IsPlanar)
        {
            convolutions.Add(
                new Layer(tensors, $"{name}.convolutions.1", Width, Width, kernel: [3, 1], grid.Beams.X.Cells));
        }

        Convolutions = [.. convolutions];
        if (stage > 0)
        {
            float[] edges = tensors.Require($"{name}.edges", [1 + (2 * NetworkShape.EdgeTerms)]);
            SecondStep = new Weighting(grid).Shaped(
                grid,
                place => Math.Exp(edges[0] + EdgeSum(edges.AsSpan(1), place)),
                place => Math.Exp(EdgeSum(edges.AsSpan(1 + NetworkShape.EdgeTerms), place)));
        }
    }

    /// <summary>From the features to the state.</summary>
    public Layer Input { get; }

    /// <summary>Residual layers: over delay and ux, and for a plane also over uy.</summary>
    public Layer[] Convolutions { get; }

    /// <summary>From the state to the logits of the gates, and then of the steps.</summary>
    public Layer Head { get; }

    /// <summary>The weights of the residual in the second step; null if the stage takes one.</summary>
    public Weighting? SecondStep { get; }

    private static double EdgeSum(ReadOnlySpan<float> factors, double place)
    {
        double sum = 0;
        for (int term = 0; term < NetworkShape.EdgeTerms; term++)
        {
            sum += factors[term] * NetworkShape.EdgeTerm(term, place);
        }

        return sum;
    }
}
