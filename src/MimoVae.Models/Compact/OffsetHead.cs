using MimoVae.Inference;
using TorchSharp.Modules;
using TorchSharp.Utils;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>The tensor form of <see cref="OffsetNetwork"/> and its <see cref="OffsetInput"/>.</summary>
internal sealed class OffsetHead : nn.Module
{
    public const int DefaultWidth = 64;

    /// <summary>A user's distance to its pseudo-label counts in proportion beyond this many cells, and by its square within.</summary>
    public const double Tolerance = 0.05;

    private readonly BeamGrid _grid;

    [ComponentName(Name = "whitening")]
    private readonly FixedLinear _whitening;

    [ComponentName(Name = "stem")]
    private readonly Linear _stem;

    [ComponentName(Name = "block1")]
    private readonly ResidualBlock _first;

    [ComponentName(Name = "block2")]
    private readonly ResidualBlock _second;

    [ComponentName(Name = "head")]
    private readonly Linear _head;

    public OffsetHead(BeamGrid grid, int width)
        : base(nameof(OffsetHead))
    {
        _grid = grid;
        Width = width;
        _whitening = new(OffsetInput.Length(grid));
        _stem = nn.Linear(OffsetInput.Length(grid), width);
        _first = new(() => nn.Linear(width, width));
        _second = new(() => nn.Linear(width, width));
        _head = nn.Linear(width, grid.Axes);
        RegisterComponents();
    }

    public int Width { get; }

    public FixedLinear Whitening => _whitening;

    /// <summary>The last layer's weight.</summary>
    public Tensor OutputWeight => _head.weight!;

    /// <summary>Moves users at coordinates [batch, users, 2], given the features [batch, features · rows · columns].</summary>
    public Tensor Move(Tensor features, Tensor rough)
    {
        Tensor cells = InCells(rough);
        Tensor near = NeighbourSums(cells, OffsetInput.NearReach);
        Tensor far = NeighbourSums(cells, OffsetInput.FarReach);
        Tensor mirror = far.narrow(2, 0, 2).neg().Exceeds(0).to(cells.dtype).Times(-2).Plus(1);
        Tensor mirrorOfSums = cat([mirror, ones_like(mirror.narrow(2, 0, 1))], 2);
        Tensor phases = cells.Times(Math.Tau);
        Tensor[] parts =
        [
            near * mirrorOfSums,
            far * mirrorOfSums,
            phases.sin() * mirror,
            phases.cos(),
            mirror.narrow(2, 0, 1) * mirror.narrow(2, 1, 1),
            Patches(features, cells, mirror),
        ];
        Tensor state = _stem.forward(_whitening.forward(cat(parts, 2))).relu_();
        Tensor offsets = _head.forward(_second.forward(_first.forward(state))).tanh() * mirror;
        return rough.Plus(stack([offsets.select(2, 0).Times(_grid.X.Step), offsets.select(2, 1).Times(_grid.Y.Step)], 2));
    }

    /// <summary>The mean over the users of √(d² + tolerance²), with d the distance in cells to the nearest label: [batch].</summary>
    public Tensor Distance(Tensor directions, Tensor labels)
    {
        Tensor steps = InCells(directions).unsqueeze(2) - InCells(labels).unsqueeze(1);
        return steps.Squared().sum(3).min(2).values.Plus(Tolerance * Tolerance).sqrt().mean([1]);
    }

    /// <summary>[batch, users, 3].</summary>
    private static Tensor NeighbourSums(Tensor cells, double reach)
    {
        Tensor steps = cells.unsqueeze(1) - cells.unsqueeze(2);
        Tensor exponents = steps.Squared().sum(3, keepdim: true).Over(2 * reach * reach);
        Tensor weights = exponents.AtMost(Blob.NegligibleExponent).neg().exp();
        return cat([weights * steps, weights], 3).sum(2);
    }

    /// <summary>Positions along an axis in the units of grid_sample, which puts the outermost centres at ±1.</summary>
    private static Tensor AcrossGrid(Tensor positions, GridAxis axis) => positions.Times(2.0 / (axis.Cells - 1)).Plus(-1);

    private static Tensor FromFirstCentre(Tensor coordinates, GridAxis axis) => coordinates.Plus(-axis.At(0.5)).Over(axis.Step);

    private Tensor InCells(Tensor directions) =>
        stack([FromFirstCentre(directions.select(2, 0), _grid.X), FromFirstCentre(directions.select(2, 1), _grid.Y)], 2);

    /// <summary>[batch, users, features · points].</summary>
    private Tensor Patches(Tensor features, Tensor cells, Tensor mirror)
    {
        Tensor signX = mirror.narrow(2, 0, 1);
        Tensor signY = mirror.narrow(2, 1, 1);
        Tensor steps = cells.CountLike(-1, OffsetInput.PatchSide);
        Tensor columns = cells.narrow(2, 0, 1).Plus(signX * steps.repeat(OffsetInput.PatchSide));
        Tensor rows = cells.narrow(2, 1, 1).Plus(signY * steps.repeat_interleave(OffsetInput.PatchSide));
        Tensor points = stack([AcrossGrid(columns, _grid.X), AcrossGrid(rows, _grid.Y)], 3);
        Tensor images = features.view(-1, _grid.Features, _grid.Y.Cells, _grid.X.Cells);
        Tensor values = nn.functional.grid_sample(images, points, GridSampleMode.Bilinear, GridSamplePaddingMode.Border, align_corners: true);

        // Each feature's sign under the mirror, in the order of BeamFeatures.
        Tensor even = ones_like(signX);
        Tensor signs = stack([even, even, signX, signX, even, even, signY, signY, even, even], 2);
        return (values.transpose(1, 2) * signs).flatten(2);
    }
}
