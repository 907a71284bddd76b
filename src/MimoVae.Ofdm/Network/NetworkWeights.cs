using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>A trained network, packed for the kernels. Immutable.</summary>
internal sealed class NetworkWeights
{
    /// <summary>
    /// The tensor [beams, delays] with the site's mean power in each entry of the map, whose own mean is 1.
    /// </summary>
    public const string SiteTensor = "site";

    public NetworkWeights(TensorSet tensors, MapGrid grid)
    {
        Layout = new CellLayout(grid);
        Stages =
        [
            .. Enumerable.Range(0, NetworkShape.Stages).Select(stage => new StageWeights(tensors, stage, grid, Layout)),
        ];
        ErrorHead = new Layer(tensors, "error", NetworkShape.Fold(grid), NetworkShape.Width, kernel: []);
        Site = new float[grid.Entries];
        foreach ((int index, float power) in tensors.Require(SiteTensor, [grid.Beams.Beams, grid.Delays]).Index())
        {
            (int beam, int delay) = Math.DivRem(index, grid.Delays);
            Site[(delay * grid.Columns) + beam] = Math.Max(0, power);
        }
    }

    public CellLayout Layout { get; }

    public StageWeights[] Stages { get; }

    /// <summary>From the last state to the logits of each entry's error per unit of gate.</summary>
    public Layer ErrorHead { get; }

    /// <summary>The site's power, as a real map.</summary>
    public float[] Site { get; }
}
