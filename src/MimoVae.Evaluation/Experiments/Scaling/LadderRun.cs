using MimoVae.Inference;
using MimoVae.Models;
using MimoVae.Training;

namespace MimoVae.Evaluation;

/// <summary>One training of the paper's two ResNet-18s. By default they are as published, but narrow.</summary>
internal sealed record LadderRun(LadderSchedule Schedule)
{
    /// <summary>Further trainings, each of which starts from the model of the one before.</summary>
    public IReadOnlyList<LadderSchedule> FineTunings { get; init; } = [];

    public int Width { get; init; } = ResNet18.WidthStep;

    public ChannelHead Head { get; init; }

    public Ablation Ablation { get; init; } = new();

    public int Seed { get; init; } = 1;

    /// <summary>The name in tables and figures.</summary>
    public string Method =>
        Ablation.NeedsLabels ? "supervised"
        : Ablation.JointUpdates ? "joint updates"
        : Head == ChannelHead.Combiner ? "combiner head"
        : "published";

    /// <summary>The run's part of its cell's name.</summary>
    public string Name =>
        FormattableString.Invariant($"{Method.Replace(' ', '-')}.width{Width}.{StageNames}.seed{Seed}");

    private string StageNames => string.Join(".then", FineTunings.Prepend(Schedule).Select(stage => stage.Name));

    /// <summary>The run that takes this one's place at another scale.</summary>
    public LadderRun At(ExperimentScale scale) => scale switch
    {
        ExperimentScale.Quick => this with
        {
            Schedule = LadderSchedule.Quick,
            FineTunings = [.. FineTunings.Select(_ => LadderSchedule.Quick)],
            Width = ResNet18.WidthStep,
            Seed = 1,
        },
        ExperimentScale.Paper => this with
        {
            Schedule = LadderSchedule.Published,
            FineTunings = [],
            Width = ResNet18.PublishedWidth,
        },
        _ => this,
    };

    /// <summary>Trains the networks on a trial's scene, and scores them without refinement.</summary>
    public IReadOnlyList<ComparisonRow> Score(Trial trial)
    {
        Trial stage = Stage(trial, 0, Schedule);
        VaeTrainer trainer = stage.Trainer.WithWidth(Width).WithChannelHead(Head);
        foreach ((int index, LadderSchedule tuning) in FineTunings.Index())
        {
            VaeModel start = stage.Train(trainer);
            stage = Stage(trial, index + 1, tuning);
            trainer = stage.Trainer.WithStartingModel(start);
        }

        return stage.ScoreModel(trainer, Method);
    }

    /// <summary>The trial of one of the run's trainings. Each but the last keeps its model under a name of its own.</summary>
    private Trial Stage(Trial trial, int index, LadderSchedule schedule)
    {
        double stages = FineTunings.Count + 1;
        string suffix = index < FineTunings.Count ? FormattableString.Invariant($".stage{index + 1}") : "";
        CellContext context = trial.Context.Stage(index / stages, (index + 1) / stages);
        ExperimentRecipe recipe = trial.Recipe with
        {
            TrainingCaptures = schedule.Captures,
            Epochs = (schedule.InitializationEpochs, schedule.ElboEpochs),
            Configure = trainer => Configure(trainer, schedule),
            KeepsCheckpoints = true,
        };
        return trial with { Recipe = recipe, Context = context with { FileStem = context.FileStem + suffix } };
    }

    private VaeTrainer Configure(VaeTrainer trainer, LadderSchedule schedule) => trainer
        .WithPreset(TrainingPreset.Paper)
        .WithAblation(Ablation)
        .WithSeed(Seed)
        .WithCaptureLimit(schedule.Captures)
        .WithPseudoLabels(schedule.PseudoLabels)
        .WithBatchSize(schedule.BatchSize)
        .WithLearningRate(schedule.LearningRate)
        .WithCoolDown(schedule.CoolDown);
}
