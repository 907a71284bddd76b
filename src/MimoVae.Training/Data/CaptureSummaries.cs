using MimoVae.Channels;
using MimoVae.Inference;

namespace MimoVae.Training;

/// <summary>
/// Finds each capture's levels and number of users, and its pseudo-labels by the method that the settings name.
/// </summary>
internal static class CaptureSummaries
{
    public static CaptureSummary[] Compute(
        TrainingSettings settings, GainPriors priors, IReadOnlyList<Capture> captures, CancellationToken cancellationToken)
    {
        var grid = new BeamGrid(settings.Array, settings.Sector);
        var analyzer = new CaptureAnalyzer(grid, settings.Users, priors);
        var summaries = new CaptureSummary[captures.Count];
        ChannelEstimatorExtensions.ForEachIndex(
            captures.Count, threads: null, i => summaries[i] = analyzer.Summarise(captures[i]), cancellationToken);
        if (settings.PseudoLabels == PseudoLabelMethod.SuccessiveCancellation)
        {
            return summaries;
        }

        bool separatePeaks = settings.PseudoLabels == PseudoLabelMethod.CoherentPeaks;
        Direction[][] labels = PaperPseudoLabels.Compute(
            captures, settings.Array, settings.Sector, settings.Users.Maximum, separatePeaks, cancellationToken);
        return [.. summaries.Select((summary, i) => summary with { PseudoLabels = labels[i] })];
    }
}
