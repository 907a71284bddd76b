using MimoVae.Channels;
using MimoVae.Inference;
using TorchSharp.Modules;
using TorchSharp.Utils;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>
/// The Compact AoA path. It reads R in beamspace, where moving a user is a shift, so a few thousand convolution weights
/// suffice. Two residual blocks give one density over direction, from which the users are read off.
/// </summary>
public sealed class CompactAoaResNet : AoaPath
{
    internal const int DefaultWidth = 8;

    private readonly BeamGrid _grid;
    private readonly CaptureAnalyzer _analyzer;
    private readonly TensorReadout _readout;
    private readonly double _coverageWeight;

    [ComponentName(Name = "stem")]
    private readonly GridConvolution _stem;

    [ComponentName(Name = "block1")]
    private readonly ResidualBlock _first;

    [ComponentName(Name = "context")]
    private readonly Linear _context;

    [ComponentName(Name = "block2")]
    private readonly ResidualBlock _second;

    [ComponentName(Name = "head")]
    private readonly Conv2d _head;

    /// <summary>Makes the path for any array and any number of users.</summary>
    /// <param name="context">The problem.</param>
    /// <param name="width">The number of channels.</param>
    public CompactAoaResNet(PathContext context, int width = DefaultWidth)
        : base(nameof(CompactAoaResNet))
    {
        ArgumentNullException.ThrowIfNull(context);
        Guard.InRange(width, 4, 256, "The Compact AoA ResNet's width");
        Width = width;
        _grid = new(context.Array, context.Sector);
        _analyzer = new(_grid, context.Users, GainPriors.Uninformed);
        _readout = TensorReadout.For(_grid);
        _coverageWeight = _readout.CoverageWeight(context.Users);

        var shape = AoaShape.Of(_grid);
        _stem = new(_grid.Features, width, shape.Height, shape.StemWidth);
        _first = new(() => new GridConvolution(width, width, shape.Height, AoaShape.BlockWidth));
        _context = nn.Linear(2 * width, width);
        _second = new(() => new GridConvolution(width, width, shape.Height, AoaShape.BlockWidth));
        _head = nn.Conv2d(width, BeamGrid.SubCells, 1);
        RegisterComponents();
        register_buffer("closed", DirectionDensity.ClosedSubCells(_grid).DetachFromDisposeScope(), persistent: false);
    }

    /// <inheritdoc/>
    public override bool AcceptsAnySnapshots => true;

    /// <inheritdoc/>
    public override int FeatureCount => _analyzer.FeatureLength;

    internal override string Kind => Architecture.Compact;

    /// <inheritdoc/>
    public override void ComputeFeatures(Capture capture, Span<float> features) => _analyzer.WriteFeatures(capture, features);

    /// <inheritdoc/>
    public override Tensor EstimateDirections(CaptureBatch batch) => Density(FeaturesIn(batch)).Read(batch.Users);

    /// <summary>The density's cross-entropy at the pseudo-labels, per user: [batch].</summary>
    public override Tensor InitializationLoss(CaptureBatch batch, Tensor pseudoLabels) =>
        Density(FeaturesIn(batch)).CrossEntropy(pseudoLabels ?? throw new ArgumentNullException(nameof(pseudoLabels)));

    /// <summary>
    /// Picking peaks and counting users need each user to keep an equal share of the mass, which the ELBO cannot see. So there
    /// a small term holds the shares near the pseudo-labels, and leaves the fine positions to the ELBO.
    /// </summary>
    internal override (Tensor Directions, Tensor? Penalty) EstimateForTraining(CaptureBatch batch, Tensor pseudoLabels)
    {
        DirectionDensity density = Density(FeaturesIn(batch));
        Tensor directions = density.Read(batch.Users, training: true);
        return (directions, _coverageWeight > 0 ? density.Coverage(pseudoLabels).Times(_coverageWeight) : null);
    }

    internal DirectionDensity Density(Tensor features)
    {
        // Channels lie last in memory throughout: libtorch convolves faster so, and the dense layers need no copy.
        Tensor input = features.view(-1, _grid.Features, _grid.Y.Cells, _grid.X.Cells).permute(0, 2, 3, 1).contiguous();
        Tensor state = _first.forward(_stem.forward(input).relu());
        Tensor cells = state.flatten(1, 2);
        Tensor shift = _context.forward(cat([cells.mean([1]), cells.max(1).values], 1));
        state = _second.forward(state.Plus(shift.view(-1, 1, 1, shift.size(1))));

        // Module.to leaves a buffer that is not saved where it was made.
        Tensor closed = get_buffer("closed")!.to(state.device);
        Tensor logits = nn.functional.linear(state, _head.weight!.flatten(1), _head.bias).Plus(closed);
        return new(_grid, _readout, logits);
    }

    /// <inheritdoc/>
    protected override void Dispose(bool disposing)
    {
        // TorchSharp frees only the buffers that it would save.
        if (disposing)
        {
            get_buffer("closed")?.Dispose();
        }

        base.Dispose(disposing);
    }

    private Tensor FeaturesIn(CaptureBatch batch)
    {
        ArgumentNullException.ThrowIfNull(batch);
        return batch.Features?.size(1) == FeatureCount
            ? batch.Features
            : throw new ArgumentException("The batch lacks this path's features. Pass the path to CaptureBatch.From.", nameof(batch));
    }
}
