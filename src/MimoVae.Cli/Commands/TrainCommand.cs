using System.CommandLine;
using System.Diagnostics;
using Microsoft.Extensions.Logging;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.IO;
using MimoVae.Models;
using MimoVae.Training;

namespace MimoVae.Cli;

internal sealed class TrainCommand : ToolCommand
{
    private readonly Option<string?> _out;
    private readonly Option<string?> _checkpoint;
    private readonly Option<string?> _fineTune;
    private readonly Option<UserCount?> _users;
    private readonly Option<int?> _seed;
    private readonly Option<int?> _threads;
    private readonly Option<int?> _width;
    private readonly Option<int?> _initializationEpochs;
    private readonly Option<int?> _epochs;
    private readonly Option<int?> _batchSize;
    private readonly Option<int?> _maximumCaptures;
    private readonly Option<double?> _learningRate;
    private readonly Option<double?> _coolDown;
    private readonly Option<double?> _noiseVariance;
    private readonly Option<bool> _resume;
    private readonly Option<bool> _calibrate;
    private readonly Option<bool> _verbose;
    private readonly Option<TrainingPreset?> _preset;
    private readonly Option<ChannelHead?> _channelHead;
    private readonly Option<ComputeDevice?> _device;
    private readonly Option<PseudoLabelMethod?> _pseudoLabels;
    private readonly Option<Func<int, ChannelPrior>?> _prior;
    private readonly CaptureFlags _captures;
    private readonly ArrayFlags _array;
    private readonly CalibrationFlags _calibration;

    public TrainCommand()
        : base(
            "train", "Train a model on unlabelled captures. Ctrl-C leaves a checkpoint, from which --resume goes on.",
            "train captures.npy --users 3 --spacing 0.5 --sector -60:60 --seed 1 --out cell.mimovae",
            "train faulty.npy --users 3 --calibrate --reference boresight.npy --out cell.mimovae",
            "train today.npy --fine-tune cell.mimovae --out today.mimovae")
    {
        _out = this.Text("--out", "FILE", "The model file to write.", required: true);
        _users = this.Users("Required, unless fine-tuning.");
        _seed = this.Seed();
        _captures = new(this);
        _array = new(this);
        _calibrate = this.Switch("--calibrate", "Learn each element's gain and phase from the captures too.");
        _calibration = new(this);
        _fineTune = this.Text(
            "--fine-tune", "MODEL", "Start from this model, whose array, sector and users are then the defaults.");
        _checkpoint = this.Text(
            "--checkpoint", "FILE", "Where to keep the checkpoint. Default: the model's name and .checkpoint, deleted at the end.");
        _resume = this.Switch("--resume", "Go on from the checkpoint. The captures and other flags must be the same.");
        _preset = this.Choice<TrainingPreset?>(
            "--preset", "The networks and their schedule. Default: compact.",
            ("compact", TrainingPreset.Compact), ("paper", TrainingPreset.Paper));
        _channelHead = this.Choice<ChannelHead?>(
            "--channel-head", "The last layer of the paper preset's channel network. Default: published.",
            ("published", ChannelHead.Published), ("combiner", ChannelHead.Combiner));
        _device = this.Device("Where the networks train. Default: cpu.");
        _threads = this.Threads();
        _width = this.Whole("--width", "The networks' channels. Default: the preset's.");
        _initializationEpochs = this.Whole("--init-epochs", "The most epochs on pseudo-labels. Default: the preset's.", 0);
        _epochs = this.Whole("--epochs", "The most epochs on the ELBO. Default: the preset's.", 0);
        _batchSize = this.Whole("--batch-size", "The captures in one step. Default: the preset's.");
        _learningRate = this.Number("--learning-rate", "RATE", "Adam's learning rate. Default: the preset's.");
        _coolDown = this.Number(
            "--cool-down", "SHARE", "The share of the ELBO epochs, 0 to 1, over which the rate falls to zero. Default: the preset's.");
        _maximumCaptures = this.Whole(
            "--max-captures", "Keep a random sample of at most this many captures. Default: the preset's.");
        _pseudoLabels = this.Choice<PseudoLabelMethod?>(
            "--pseudo-labels", "How the first phase finds rough directions. Default: the preset's.",
            ("cancellation", PseudoLabelMethod.SuccessiveCancellation),
            ("coherent-peaks", PseudoLabelMethod.CoherentPeaks),
            ("as-printed", PseudoLabelMethod.AsPrinted));
        _prior = this.Choice("--prior", "The gains' distribution. Default: learned.", FlagValues.Channels);
        _noiseVariance = this.Number(
            "--noise-variance", "VALUE", "The noise variance at one element. Default: fitted to each capture.");
        _verbose = this.Switch("--verbose", "Print each stage, and each epoch's losses.");
    }

    public override void Run(ParseResult parsed, Terminal terminal)
    {
        string path = parsed.GetValue(_out)!;
        string checkpoint = parsed.GetValue(_checkpoint) ?? $"{path}.checkpoint";
        SharedFlags.CheckOutputs([.. _captures.Paths(parsed), .. _array.Inputs(parsed), .. _calibration.Inputs(parsed)], path, checkpoint);
        parsed.Refuse(!parsed.GetValue(_calibrate), "needs --calibrate", _calibration.All);
        _calibration.References.RefuseStrayFlags(parsed);
        VaeModel? start = LoadStartingModel(parsed);
        UserCount users = parsed.GetValue(_users) ?? start?.Users ?? throw SharedFlags.MissingUsers();
        AntennaArray? knownArray = _array.HasGeometry(parsed) ? null : start?.Array;
        (CaptureFile file, AntennaArray array) = _array.Open(parsed, _captures, knownArray, terminal);
        terminal.Note(start is null ? GeometryWarnings.Hints(array) : []);
        terminal.Warn(GeometryWarnings.Of(array, usesDefaultSector: start is null && _array.Sector(parsed, array) is null));

        using var logging = new TerminalLogging(terminal, parsed.GetValue(_verbose) ? LogLevel.Information : LogLevel.Warning);
        VaeTrainer basis = VaeTrainer.For(array).With(start, (it, model) => it.WithStartingModel(model));
        CalibrationOptions? learning = null;
        if (parsed.GetValue(_calibrate))
        {
            Angle heading = _array.Heading(parsed, array);
            learning = _calibration.Options(parsed, _captures, array, heading, terminal);
        }

        VaeTrainer trainer = Configure(parsed, basis, array, users)
            .With(learning, (it, options) => it.WithSelfCalibration(options))
            .WithCheckpoint(checkpoint, parsed.GetValue(_resume))
            .WithLogging(logging);
        SharedFlags.LimitTorchThreads(parsed.GetValue(_threads));
        CheckOlderCheckpoint(checkpoint, parsed.GetValue(_resume), terminal);

        long began = Stopwatch.GetTimestamp();
        var health = new HealthWarnings(
            terminal, fault => learning is null ? array.Calibration.Covers(fault) : _calibration.Learns(parsed, fault));
        VaeModel trained = Train(trainer, health.Watch(CaptureFlags.ReportingSkips(file, terminal)), checkpoint, terminal);
        trained.Save(path);
        if (!parsed.Has(_checkpoint))
        {
            File.Delete(checkpoint);
        }

        terminal.Print($"Trained for {trained.History.Count} epoch(s) in {Stopwatch.GetElapsedTime(began).TotalSeconds:F0} s: {trained}.");
        terminal.Print($"Wrote {path}, for a {trained.Array} and the sector {trained.Sector}.");
    }

    private static VaeModel Train(VaeTrainer trainer, IEnumerable<Capture> captures, string checkpoint, Terminal terminal)
    {
        try
        {
            return terminal.WithProgress("Training", report =>
            {
                var progress = new ImmediateProgress<TrainingProgress>(step => report(step.Fraction));
                return trainer.Train(captures, progress, terminal.Cancellation);
            });
        }
        catch (OperationCanceledException)
        {
            terminal.Note(File.Exists(checkpoint)
                ? $"The checkpoint is {checkpoint}. To go on, run the same command with --resume."
                : "Training had not begun, so there is no checkpoint.");
            throw;
        }
    }

    /// <summary>A forgotten --resume must not cost days of training.</summary>
    internal static void CheckOlderCheckpoint(string checkpoint, bool resume, Terminal terminal)
    {
        if (resume)
        {
            terminal.Note(File.Exists(checkpoint)
                ? $"Resuming from {checkpoint}."
                : $"There is no {checkpoint} yet, so training starts from the beginning.");
        }
        else if (File.Exists(checkpoint))
        {
            File.Move(checkpoint, $"{checkpoint}.old", overwrite: true);
            terminal.Warn($"Starting from the beginning, since --resume was not given. The earlier checkpoint is now {checkpoint}.old.");
        }
    }

    /// <summary>Fine-tuning may give the model another geometry, which is the only case where flags and a model both hold one.</summary>
    private VaeModel? LoadStartingModel(ParseResult parsed)
    {
        if (parsed.GetValue(_fineTune) is not { } path)
        {
            return null;
        }

        return _array.HasGeometry(parsed) ? VaeModel.Load(path) : _array.LoadModel(parsed, path);
    }

    private VaeTrainer Configure(ParseResult parsed, VaeTrainer trainer, AntennaArray array, UserCount users) => trainer
        .WithUsers(users)
        .WithEpochs(parsed.GetValue(_initializationEpochs), parsed.GetValue(_epochs))
        .With(_array.Sector(parsed, array), (it, sector) => it.WithSector(sector))
        .With(parsed.GetValue(_seed), (it, seed) => it.WithSeed(seed))
        .With(parsed.GetValue(_preset), (it, preset) => it.WithPreset(preset))
        .With(parsed.GetValue(_channelHead), (it, head) => it.WithChannelHead(head))
        .With(parsed.GetValue(_device), (it, device) => it.WithDevice(device))
        .With(parsed.GetValue(_width), (it, width) => it.WithWidth(width))
        .With(parsed.GetValue(_batchSize), (it, size) => it.WithBatchSize(size))
        .With(parsed.GetValue(_learningRate), (it, rate) => it.WithLearningRate(rate))
        .With(parsed.GetValue(_coolDown), (it, share) => it.WithCoolDown(share))
        .With(parsed.GetValue(_maximumCaptures), (it, limit) => it.WithCaptureLimit(limit))
        .With(parsed.GetValue(_pseudoLabels), (it, method) => it.WithPseudoLabels(method))
        .With(parsed.GetValue(_prior), (it, prior) => it.WithPrior(prior(users.Maximum)))
        .With(parsed.GetValue(_noiseVariance), (it, variance) => it.WithNoiseVariance(variance));
}
