using MimoVae.Channels;
using MimoVae.Ofdm;

namespace MimoVae.Evaluation;

/// <summary>What was found in one capture. A skipped capture has no estimate.</summary>
internal sealed record OfdmResult(OfdmEstimate? Estimate, IReadOnlyList<PropagationPath> Paths);

/// <summary>Estimates a stream of captures on several threads, in their order and in bounded memory.</summary>
internal static class OfdmBatches
{
    private const int CapturesPerThread = 8;

    public static IEnumerable<OfdmResult> EstimateAll(
        this OfdmEstimator estimator,
        IEnumerable<OfdmCapture?> captures,
        bool withPaths,
        double? noiseVariance,
        int? threads,
        CancellationToken cancellationToken)
    {
        int batchSize = CapturesPerThread * Math.Min(threads ?? int.MaxValue, Environment.ProcessorCount);
        foreach (OfdmCapture?[] batch in captures.Chunk(batchSize))
        {
            var results = new OfdmResult[batch.Length];
            ChannelEstimatorExtensions.ForEachIndex(
                batch.Length, threads, index => results[index] = Estimate(batch[index]), cancellationToken);
            foreach (OfdmResult result in results)
            {
                yield return result;
            }
        }

        OfdmResult Estimate(OfdmCapture? capture) => capture is null
            ? new OfdmResult(Estimate: null, Paths: [])
            : new OfdmResult(
                estimator.Estimate(capture, noiseVariance),
                withPaths ? estimator.FindPaths(capture, noiseVariance) : []);
    }
}
