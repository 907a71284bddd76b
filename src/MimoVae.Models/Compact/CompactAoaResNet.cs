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

    /// <summary>With an offset head, the ELBO phase keeps the initialization's loss at this weight.</summary>
    internal const double PlanarLabelWeight = 0.03;

    private readonly BeamGrid _grid;
    private readonly CaptureAnalyzer _analyzer;
    private readonly TensorReadout _readout;
    private readonly double _coverageWeight;
    private readonly DeviceConstant _closed;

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

    [ComponentName(Name = "offsets")]
    private readonly OffsetHead? _offsets;

    /// <summary>Makes the path for any array and any number of users.</summary>
    /// <param name="context">The problem.</param>
    /// <param name="width">The number of channels.</param>
    public CompactAoaResNet(PathContext context, int width = DefaultWidth)
        : this(context, width, offsetWidth: null)
    {
    }

    /// <summary>The same with an offset head of some width, if the array is planar. The trainer's default has one.</summary>
    internal CompactAoaResNet(PathContext context, int width, int? offsetWidth)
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
        _offsets = _grid.IsPlane && offsetWidth is { } headWidth ? new(_grid, headWidth) : null;
        RegisterComponents();
        _closed = new(DirectionDensity.ClosedSubCells(_grid));
    }

    /// <inheritdoc/>
    public override bool AcceptsAnySnapshots => true;

    /// <inheritdoc/>
    public override int FeatureCount => _analyzer.FeatureLength;

    internal override string Kind => Architecture.Compact;

    internal BeamGrid Grid => _grid;

    /// <summary>Whether the trainer has this path's backward pass in managed code.</summary>
    internal bool HasManagedGradient => _grid.Axes == 1 || _offsets is not null;

    internal override OffsetHead? Offsets => _offsets;

    /// <inheritdoc/>
    public override void ComputeFeatures(Capture capture, Span<float> features) => _analyzer.WriteFeatures(capture, features);

    /// <inheritdoc/>
    public override Tensor EstimateDirections(CaptureBatch batch) => Directions(FeaturesIn(batch), batch.Users);

    /// <inheritdoc/>
    public override void Initialize(Generator generator)
    {
        base.Initialize(generator);
        if (_offsets is not null)
        {
            Shrink(_offsets.OutputWeight, 0.01);
        }
    }

    /// <summary>The density's cross-entropy at the pseudo-labels, per user: [batch].</summary>
    public override Tensor InitializationLoss(CaptureBatch batch, Tensor pseudoLabels)
    {
        ArgumentNullException.ThrowIfNull(pseudoLabels);
        Tensor features = FeaturesIn(batch);
        return _offsets is null ? Density(features).CrossEntropy(pseudoLabels) : Imitate(_offsets, features, pseudoLabels).Loss;
    }

    /// <summary>
    /// Picking peaks and counting users need each user to keep an equal share of the mass, which the ELBO cannot see. So there
    /// a small term holds the shares near the pseudo-labels, and leaves the fine positions to the ELBO.
    /// </summary>
    internal override (Tensor Directions, Tensor? Penalty) EstimateForTraining(CaptureBatch batch, Tensor pseudoLabels)
    {
        if (_offsets is not null)
        {
            (Tensor moved, Tensor loss) = Imitate(_offsets, FeaturesIn(batch), pseudoLabels);
            return (moved, loss.Times(PlanarLabelWeight));
        }

        DirectionDensity density = Density(FeaturesIn(batch));
        Tensor directions = density.Read(batch.Users, training: true);
        return (directions, _coverageWeight > 0 ? density.Coverage(pseudoLabels).Times(_coverageWeight) : null);
    }

    internal Tensor Directions(Tensor features, int users) =>
        _offsets is null ? Density(features).Read(users) : MoveBlobs(_offsets, features, Density(features), users);

    internal DirectionDensity Density(Tensor features)
    {
        // Channels lie last in memory throughout: libtorch convolves faster so, and the dense layers need no copy.
        Tensor input = features.view(-1, _grid.Features, _grid.Y.Cells, _grid.X.Cells).permute(0, 2, 3, 1).contiguous();
        Tensor state = _first.forward(_stem.forward(input).relu());
        Tensor cells = state.flatten(1, 2);
        Tensor shift = _context.forward(cat([cells.mean([1]), cells.max(1).values], 1));
        state = _second.forward(state.Plus(shift.view(-1, 1, 1, shift.size(1))));

        Tensor logits = nn.functional.linear(state, _head.weight!.flatten(1), _head.bias).Plus(_closed.On(state.device));
        return new(_grid, _readout, logits);
    }

    /// <inheritdoc/>
    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _closed.Dispose();
        }

        base.Dispose(disposing);
    }

    /// <summary>The directions, and how far both the density and they are from the pseudo-labels: [batch].</summary>
    private (Tensor Directions, Tensor Loss) Imitate(OffsetHead offsets, Tensor features, Tensor pseudoLabels)
    {
        DirectionDensity density = Density(features);
        Tensor directions = MoveBlobs(offsets, features, density, users: (int)pseudoLabels.size(1));
        return (directions, density.BlobCrossEntropy(pseudoLabels).Plus(offsets.Distance(directions, pseudoLabels)));
    }

    private Tensor MoveBlobs(OffsetHead offsets, Tensor features, DirectionDensity density, int users) =>
        DirectionTensors.Sorted(offsets.Move(features, density.ReadBlobs(users)), _grid.Space);

    private Tensor FeaturesIn(CaptureBatch batch)
    {
        ArgumentNullException.ThrowIfNull(batch);
        return batch.Features?.size(1) == FeatureCount
            ? batch.Features
            : throw new ArgumentException("The batch lacks this path's features. Pass the path to CaptureBatch.From.", nameof(batch));
    }
}
