using MimoVae.Ofdm;
using TorchSharp;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>
/// <see cref="MapTransform"/> in tensors: the decoder without weights, and its adjoint. Pilots are [batch, elements,
/// teeth] and maps [batch, beams, delays]. Its tensors belong to the scope in which it is made.
/// </summary>
internal sealed class MapDecoder
{
    private readonly Tensor _analysis;
    private readonly Tensor _synthesis;

    /// <summary>Each tooth's gain and matched weight, [teeth]; null if all are 1.</summary>
    private readonly Tensor? _gains;
    private readonly Tensor? _matchedWeights;

    /// <summary>1, then the edge terms of the teeth, then those of the elements: [elements, teeth, terms].</summary>
    private readonly Tensor _edgeTerms;

    /// <summary>The weights of <see cref="NetworkShape.Window"/>, [elements, teeth].</summary>
    private readonly Tensor _window;

    public MapDecoder(MapGrid grid, Device device)
    {
        Grid = grid;
        _analysis = HostTensors.FromMatrix(grid.Beams.Matrix.ConjugateTranspose(), device);
        _synthesis = HostTensors.FromMatrix(grid.Beams.Matrix, device);
        _gains = UnlessOnes(grid.Comb.Gains, device);
        _matchedWeights = UnlessOnes(grid.Comb.MatchedWeights, device);
        _edgeTerms = HostTensors.FromFloats(
            [.. EdgeTerms(grid)], [grid.Elements, grid.Comb.Teeth, 1 + (2 * NetworkShape.EdgeTerms)], device);

        Weighting window = NetworkShape.Window(grid);
        float[] weights =
        [
            .. window.Elements.Take(grid.Elements).SelectMany(element => window.Teeth.Select(tooth => element * tooth)),
        ];
        _window = HostTensors.FromFloats(weights, [grid.Elements, grid.Comb.Teeth], device);
    }

    public MapGrid Grid { get; }

    /// <summary>The squared magnitude of each entry.</summary>
    public static Tensor Power(Tensor values) => values.real.Squared().Plus(values.imag.Squared());

    /// <summary>The matched filter's map.</summary>
    public Tensor Analyse(Tensor pilots) => Adjoint(Weigh(pilots, _matchedWeights));

    /// <summary>The map through <see cref="NetworkShape.Window"/>.</summary>
    public Tensor AnalyseWindowed(Tensor pilots) => Adjoint(pilots * _window);

    /// <summary>pilots − gains ∘ (A · map).</summary>
    public Tensor Residual(Tensor pilots, Tensor map)
    {
        Tensor beams = fft.fft_(map, Grid.Delays, dim: -1, FFTNormType.Ortho).narrow(2, 0, Grid.Comb.Teeth);
        return pilots - Weigh(_synthesis.matmul(beams), _gains);
    }

    /// <summary>The weights [elements, teeth] of a stage's second step, for its learned factors.</summary>
    public Tensor EdgeWeights(Tensor factors) => _edgeTerms.matmul(factors).exp();

    /// <summary>
    /// A real map as channels, [batch, delay cells, cells, fold], in the order of <see cref="CellLayout"/>.
    /// </summary>
    public Tensor Fold(Tensor map) => map
        .reshape(-1, Grid.Beams.Parts, Grid.Beams.Cells, Grid.DelayCells, MapGrid.Oversampling)
        .permute(0, 3, 2, 1, 4)
        .reshape(-1, Grid.DelayCells, Grid.Beams.Cells, NetworkShape.Fold(Grid));

    /// <summary>The reverse of <see cref="Fold"/>.</summary>
    public Tensor Unfold(Tensor channels) => channels
        .reshape(-1, Grid.DelayCells, Grid.Beams.Cells, Grid.Beams.Parts, MapGrid.Oversampling)
        .permute(0, 3, 2, 1, 4)
        .reshape(-1, Grid.Beams.Beams, Grid.Delays);

    private static IEnumerable<float> EdgeTerms(MapGrid grid)
    {
        foreach ((double x, double y) in grid.ElementPlaces)
        {
            foreach (double place in grid.ToothPlaces)
            {
                yield return 1;
                for (int term = 0; term < NetworkShape.EdgeTerms; term++)
                {
                    yield return (float)NetworkShape.EdgeTerm(term, place);
                }

                for (int term = 0; term < NetworkShape.EdgeTerms; term++)
                {
                    double alongY = grid.Array.IsPlanar ? NetworkShape.EdgeTerm(term, y) : 0;
                    yield return (float)(NetworkShape.EdgeTerm(term, x) + alongY);
                }
            }
        }
    }

    private static Tensor? UnlessOnes(float[] weights, Device device) =>
        weights.All(weight => weight == 1) ? null : HostTensors.FromFloats(weights, [weights.Length], device);

    private static Tensor Weigh(Tensor pilots, Tensor? weights) => weights is null ? pilots : pilots * weights;

    private Tensor Adjoint(Tensor pilots) =>
        fft.ifft(_analysis.matmul(pilots), Grid.Delays, dim: -1, FFTNormType.Ortho);
}
