using Microsoft.Extensions.Logging;
using MimoVae.Inference;

namespace MimoVae.Training;

/// <summary>Tells the caller what a run is doing: log lines, progress, and the warnings that the model keeps.</summary>
internal sealed partial class RunReporter(ILogger logger, IProgress<TrainingProgress>? progress)
{
    /// <summary>The share of the progress that reading and preparing the captures stands for.</summary>
    private const double PreparationShare = 0.04;

    private readonly List<string> _warnings = [];
    private double _fraction;

    public IReadOnlyList<string> Warnings => _warnings;

    /// <summary>Logs the parts of a message, which are joined by spaces and read the same in every locale.</summary>
    public void Note(params FormattableString[] parts)
    {
        string text = Join(parts);
        LogNote(logger, text);
    }

    /// <summary>Logs a warning likewise, and keeps it for the model.</summary>
    public void Warn(params FormattableString[] parts)
    {
        string text = Join(parts);
        _warnings.Add(text);
        LogWarning(logger, text);
    }

    public void Preparing(double fraction) => Report(PreparationShare * fraction, null, []);

    public void Training(double fraction, TrainingPhase phase, IReadOnlyList<TrainingEpoch> history) =>
        Report(fraction >= 1 ? 1 : PreparationShare + ((1 - PreparationShare) * fraction), phase, history);

    public void EpochFinished(TrainingEpoch epoch, int number, int planned) =>
        LogEpoch(logger, epoch.Phase, number, planned, epoch.TrainingLoss, epoch.ValidationLoss);

    private static string Join(FormattableString[] parts) =>
        string.Join(' ', parts.Select(FormattableString.Invariant));

    [LoggerMessage(1, LogLevel.Information, "{Note}")]
    private static partial void LogNote(ILogger logger, string note);

    [LoggerMessage(2, LogLevel.Warning, "{Warning}")]
    private static partial void LogWarning(ILogger logger, string warning);

    [LoggerMessage(
        3,
        LogLevel.Information,
        "{Phase} epoch {Epoch} of at most {Planned}: training loss {TrainingLoss:G5}, held-out loss {ValidationLoss:G5}")]
    private static partial void LogEpoch(
        ILogger logger, TrainingPhase phase, int epoch, int planned, double trainingLoss, double validationLoss);

    private void Report(double fraction, TrainingPhase? phase, IReadOnlyList<TrainingEpoch> history)
    {
        _fraction = Math.Max(_fraction, fraction);
        TrainingEpoch? last = history.Count == 0 ? null : history[^1];
        progress?.Report(new TrainingProgress(_fraction, phase, history.Count, last));
    }
}
