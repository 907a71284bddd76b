using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;

namespace MimoVae.Training;

/// <summary>Turns a sample of captures into what the networks train on, without labels.</summary>
internal sealed class DataPreparation(TrainingSettings settings, DualPathEncoder encoder, RunReporter reporter)
{
    /// <summary>
    /// The memory that a capture takes once it is prepared: its samples, its features, and any condensed copy.
    /// </summary>
    public long BytesFor(Capture capture)
    {
        long featureBytes = (long)sizeof(float) * encoder.Aoa.FeatureCount;
        long copyBytes = Condenses(capture) ? SnapshotCondenser.BytesFor(capture.Elements) : 0;
        return CaptureReservoir.SizeOf(capture) + featureBytes + copyBytes;
    }

    /// <summary>Learns the prior, and finds each capture's levels, user count, pseudo-labels and features.</summary>
    /// <param name="sample">The captures.</param>
    /// <param name="truth">The whole stream's truth, for a rival that is trained with labels alone.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public TrainingData Prepare(
        CaptureReservoir sample,
        IReadOnlyList<SimulatedCapture>? truth,
        CancellationToken cancellationToken)
    {
        Capture[] captures = sample.Captures;
        if (!encoder.AcceptsAnySnapshots && captures.Any(capture => capture.Snapshots != captures[0].Snapshots))
        {
            throw new ArgumentException(
                "The captures differ in their number of snapshots, which these paths cannot take. "
                + "Cut them to one length, or use the Compact preset.");
        }

        GainPriors priors = ChoosePriors(captures, cancellationToken);
        reporter.Preparing(0.5);
        CaptureSummary[] summaries = CaptureSummaries.Compute(settings, priors, captures, cancellationToken);
        DataDiagnosis.Check(settings, summaries, reporter);
        reporter.Preparing(0.8);

        float[][] features = ComputeFeatures(captures, cancellationToken);
        var condenser = new SnapshotCondenser(settings.Array.Elements);
        var examples = new List<TrainingExample>();
        foreach ((int i, CaptureSummary summary) in summaries.Index())
        {
            cancellationToken.ThrowIfCancellationRequested();
            SimulatedCapture? known = truth?[(int)sample.Positions[i]];
            Direction[] labels = known?.Directions.ToArray() ?? LabelsIn(summary);
            if (DataDiagnosis.IsUsable(summary) && labels.Length > 0)
            {
                Capture kept = Condenses(captures[i]) ? condenser.Condense(captures[i]) : captures[i];
                double noiseVariance = settings.NoiseVariance ?? summary.NoiseVariance;
                var input = new LevelledCapture(kept, summary.Scale, noiseVariance, features[i]);
                examples.Add(new TrainingExample(input, labels, known));
            }
        }

        var data = new TrainingData([.. examples], priors, settings);
        new ReferenceLosses(data, settings).SetBaselines(cancellationToken);
        reporter.Preparing(1);
        return data;
    }

    /// <summary>
    /// Cancellation misplaces most users who share a beam. The ELBO can mend that only through a read-out with a gradient,
    /// which a path with an offset head lacks.
    /// </summary>
    private Direction[] LabelsIn(CaptureSummary summary) => encoder.Aoa.Offsets is null ? summary.PseudoLabels : summary.Refined;

    /// <summary>
    /// Only the ELBO is the same for a condensed capture; the rivals' losses need the snapshots themselves.
    /// </summary>
    private bool Condenses(Capture capture) =>
        SnapshotCondenser.IsLong(capture) && encoder.AcceptsAnySnapshots && settings.Ablation.Objective == ObjectiveKind.Elbo;

    private float[][] ComputeFeatures(Capture[] captures, CancellationToken cancellationToken)
    {
        var features = new float[captures.Length][];
        ChannelEstimatorExtensions.ForEachIndex(
            captures.Length, threads: null, i => features[i] = encoder.Aoa.FeaturesOf(captures[i]), cancellationToken);
        return features;
    }

    private GainPriors ChoosePriors(Capture[] captures, CancellationToken cancellationToken)
    {
        if (settings.Prior is not null)
        {
            return new GainPriors([settings.Prior]);
        }

        var grid = new BeamGrid(settings.Array, settings.Sector);
        GainPriors learned = PriorLearner.Learn(grid, settings.Users, captures, cancellationToken);
        bool tooFewCaptures = learned is { Priors.Count: 0, PowerSpread: 0 };
        return tooFewCaptures && settings.StartingModel is { } start && start.Users == settings.Users ? start.Priors : learned;
    }
}
