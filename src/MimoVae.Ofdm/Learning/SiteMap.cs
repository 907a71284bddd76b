using System.Numerics.Tensors;
using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>Adds up where in angle and delay a site's captures have their power.</summary>
internal sealed class SiteMap(MapTransform transform)
{
    private readonly MapGrid _grid = transform.Grid;
    private readonly Weighting _matched = new(transform.Grid);
    private readonly ComplexRows _map = transform.Grid.NewMap();
    private readonly float[] _powers = new float[transform.Grid.Entries];
    private readonly float[] _sums = new float[transform.Grid.Entries];

    /// <summary>
    /// Adds pilots with unit noise. All captures well above the noise count alike, and those below it count less.
    /// </summary>
    public void Add(in ComplexRows pilots)
    {
        float weight = (float)(_grid.Samples / transform.Kernels.Energy(pilots));
        transform.Analyse(pilots, _matched, _map);
        transform.Kernels.Power(_map, (float)(1 / _grid.EntryNoise), _powers);
        TensorPrimitives.Subtract(_powers, 1, _powers);
        TensorPrimitives.MultiplyAdd(_powers, weight, _sums, _sums);
    }

    /// <summary>The mean power without the noise, [beams, delays], scaled to a mean of 1.</summary>
    public float[] ToTensor()
    {
        float[] site =
        [
            .. from beam in Enumerable.Range(0, _grid.Beams.Beams)
               from delay in Enumerable.Range(0, _grid.Delays)
               select Math.Max(0, _sums[(delay * _grid.Columns) + beam]),
        ];
        TensorPrimitives.Divide(site, Math.Max(float.Epsilon, TensorPrimitives.Average<float>(site)), site);
        return site;
    }
}
