using System.Diagnostics;
using MimoVae.Channels;

namespace MimoVae.Evaluation;

/// <summary>One method of a comparison at one SNR, with its score and its time so far.</summary>
internal sealed class Entrant(string name, IChannelEstimator estimator, Angle? missThreshold)
{
    private static readonly double s_ticksPerMicrosecond = Stopwatch.Frequency / 1e6;

    private readonly Scorer _scorer = new(missThreshold);
    private readonly RatioOfSums _time = new();

    /// <summary>Estimates a capture untimed, since the first call pays for compilation and set-up.</summary>
    public void WarmUp(Capture capture) => estimator.Estimate(capture);

    /// <summary>Estimates, times and scores some more captures.</summary>
    public void Add(SimulatedCapture[] truths, CancellationToken cancellationToken)
    {
        ChannelEstimate[] estimates = estimator is IBatchEstimator
            ? EstimateTogether(truths, cancellationToken)
            : Array.ConvertAll(truths, truth => EstimateAlone(truth.Capture, cancellationToken));
        foreach ((ChannelEstimate estimate, SimulatedCapture truth) in estimates.Zip(truths))
        {
            _scorer.Add(estimate, truth.Directions, truth.Gains);
        }
    }

    public ComparisonRow ToRow(double snrDb, double boundDegrees)
    {
        Measurement time = _time.Measure();
        if (estimator is IBatchEstimator)
        {
            // A handful of batches gives too few times for an interval.
            time = new Measurement(time.Value, double.NaN, double.NaN);
        }

        return new ComparisonRow(name, snrDb, _scorer.ToScore(), boundDegrees, time);
    }

    private ChannelEstimate EstimateAlone(Capture capture, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        long start = Stopwatch.GetTimestamp();
        ChannelEstimate estimate = estimator.Estimate(capture);
        _time.Add(Stopwatch.GetTimestamp() - start, s_ticksPerMicrosecond);
        return estimate;
    }

    private ChannelEstimate[] EstimateTogether(SimulatedCapture[] truths, CancellationToken cancellationToken)
    {
        Capture[] captures = Array.ConvertAll(truths, truth => truth.Capture);
        long start = Stopwatch.GetTimestamp();
        IReadOnlyList<ChannelEstimate> estimates = estimator.EstimateAll(captures, threads: 1, cancellationToken);
        _time.Add(Stopwatch.GetTimestamp() - start, captures.Length * s_ticksPerMicrosecond);
        return [.. estimates];
    }
}
