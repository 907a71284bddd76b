using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;

namespace MimoVae.Training;

/// <summary>
/// The settings of a <see cref="VaeTrainer"/>. Null leaves a choice to the starting model, or else to the preset.
/// </summary>
internal sealed record TrainingSettings(AntennaArray Array)
{
    public UserCount? GivenUsers { get; init; }
    public Sector? GivenSector { get; init; }
    public TrainingPreset? GivenPreset { get; init; }
    public PseudoLabelMethod? GivenPseudoLabels { get; init; }
    public ChannelHead? ChannelHead { get; init; }
    public ComputeDevice Device { get; init; }
    public int Seed { get; init; } = 1;
    public int? Width { get; init; }
    public int? InitializationEpochs { get; init; }
    public int? ElboEpochs { get; init; }
    public int? BatchSize { get; init; }
    public double? LearningRate { get; init; }
    public double? CoolDown { get; init; }

    /// <summary>Whether a plane's new Compact AoA path gets an offset head.</summary>
    public bool AddsOffsetHead { get; init; } = true;

    public int? CaptureLimit { get; init; }
    public long MemoryLimit { get; init; } = CaptureReservoir.MostBytes;
    public ChannelPrior? Prior { get; init; }
    public double? NoiseVariance { get; init; }
    public CalibrationOptions? SelfCalibration { get; init; }
    public string? CheckpointPath { get; init; }
    public bool Resumes { get; init; }
    public ILoggerFactory Logging { get; init; } = NullLoggerFactory.Instance;
    public VaeModel? StartingModel { get; init; }
    public Func<PathContext, AoaPath>? AoaPath { get; init; }
    public Func<PathContext, ChannelPath>? ChannelPath { get; init; }
    public Ablation Ablation { get; init; } = new();

    /// <summary>
    /// The calibration that self-calibration began with, once the learned one has replaced it in the array.
    /// </summary>
    public ArrayCalibration? StartingCalibration { get; init; }

    public UserCount Users => GivenUsers ?? StartingModel?.Users ?? Prior?.Users
        ?? throw new ArgumentException("The number of users is not set. Call WithUsers with a number, or with a range if it varies.");

    public Sector Sector => GivenSector ?? StartingModel?.Sector ?? Array.DefaultSector;

    public TrainingPreset Preset =>
        GivenPreset ?? (StartingModel?.Architecture.AoaPath == ResNet18.Kind ? TrainingPreset.Paper : TrainingPreset.Compact);

    public PseudoLabelMethod PseudoLabels => GivenPseudoLabels
        ?? (IsPaper && SuitsPaperLabels ? PseudoLabelMethod.CoherentPeaks : PseudoLabelMethod.SuccessiveCancellation);

    /// <summary>The most captures to keep; null for as many as fit in <see cref="MemoryLimit"/>.</summary>
    public int? MostCaptures => CaptureLimit ?? (IsPaper ? Recipe.PaperCaptures : null);

    public UpdateOrder UpdateOrder =>
        Ablation.JointUpdates ? UpdateOrder.Joint
        : IsPaper ? UpdateOrder.ChannelFirst
        : UpdateOrder.AoaFirst;

    /// <summary>
    /// Whether batch normalisation keeps the starting model's statistics. A batch's own statistics shift every angle by a share of
    /// the batch's spread of angles, which on a long array is enough to leave the ELBO's main lobe.
    /// </summary>
    public bool KeepsStatistics => IsPaper && StartingModel is not null && CoolDown > 0;

    private bool IsPaper => Preset == TrainingPreset.Paper;

    private bool SuitsPaperLabels => !Array.IsPlanar && Users.IsFixed;

    public AoaPath CreateAoaPath(PathContext context) =>
        AoaPath is not null ? AoaPath(context)
        : StartingModel is not null ? DualPathEncoder.CreateAoaPath(StartingModel.Architecture, context)
        : IsPaper ? new PaperAoaResNet(context, Width ?? ResNet18.PublishedWidth)
        : new CompactAoaResNet(context, Width ?? CompactAoaResNet.DefaultWidth, AddsOffsetHead ? OffsetHead.DefaultWidth : null);

    public ChannelPath CreateChannelPath(PathContext context) =>
        ChannelPath is not null ? ChannelPath(context)
        : !Users.IsFixed ? new ClosedFormChannelPath()
        : StartingModel is not null ? DualPathEncoder.CreateChannelPath(StartingModel.Architecture, context)
        : IsPaper ? CreatePaperChannelPath(context)
        : new CompactChannelResNet(context);

    /// <summary>Reports every setting that contradicts another.</summary>
    public void Validate()
    {
        UserCount users = Users;
        var errors = new List<string>();
        Collect(() => Guard.FewerUsersThanElements(users.Maximum, Array));
        if (!Ablation.AllowsAmbiguousSector)
        {
            Collect(() => Ambiguity.ThrowIfAmbiguous(Array, Sector));
        }

        Refuse(
            Prior is not null && (Prior.Users < users.Minimum || Prior.Users > users.Maximum),
            $"The prior is for {Prior?.Users} users but training for {users}. Give a prior of that size, or none.");
        Refuse(
            IsPaper && !users.IsFixed && AoaPath is null,
            $"The Paper preset cannot take {users} users. Give one number of users, or use the Compact preset.");
        Refuse(
            IsPaper && (Width % ResNet18.WidthStep) > 0,
            $"The Paper preset's width must be a multiple of {ResNet18.WidthStep}; got {Width}.");
        Refuse(
            ChannelHead is not null && (!IsPaper || ChannelPath is not null),
            "Only the Paper preset's channel path has a choice of heads. Use that path, or leave the head out.");
        Refuse(
            ChannelHead is not null && StartingModel is not null,
            "A starting model brings its own channel head. Leave the head out.");
        Refuse(
            PseudoLabels != PseudoLabelMethod.SuccessiveCancellation && !SuitsPaperLabels,
            "The paper's pseudo-labels need a line and one number of users. Use successive cancellation.");
        Refuse(
            InitializationEpochs == 0 && ElboEpochs == 0,
            "With no epochs in either phase there is nothing to train. Give at least one.");
        Refuse(
            StartingModel is not null && Width is not null,
            "A starting model brings its own width. Leave the width out.");
        Refuse(
            StartingModel is not null && !StartingModel.Array.Signal.Space.IsLike(Array.Signal.Space),
            $"The model of a {StartingModel?.Array} cannot start that of a {Array}, which measures other angles. Train without a starting model.");
        if (errors.Count > 0)
        {
            throw new ArgumentException(string.Join(Environment.NewLine, errors));
        }

        void Refuse(bool condition, string message)
        {
            if (condition)
            {
                errors.Add(message);
            }
        }

        void Collect(Action check)
        {
            try
            {
                check();
            }
            catch (ArgumentException failure)
            {
                errors.Add(failure.Message);
            }
        }
    }

    private ChannelPath CreatePaperChannelPath(PathContext context)
    {
        int width = Width ?? ResNet18.PublishedWidth;
        return ChannelHead == Training.ChannelHead.Combiner
            ? new CombinerChannelResNet(context, width)
            : new PaperChannelResNet(context, width);
    }
}
