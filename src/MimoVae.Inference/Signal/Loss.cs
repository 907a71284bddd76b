using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// The fast form of <see cref="SignalModel.Loss"/>, in nats. The noise variance is at its optimum, where the squared distance
/// is the same M·N for every fit. That and M·N·log π are left out.
/// </summary>
internal static class Loss
{
    /// <summary>The other dimensions together are taken to hold at least this many times the mean, so that σ² stays positive.</summary>
    private const double LeastRest = 1e-3;

    /// <summary>With fewer dimensions, too little is left beside a source to measure the noise on.</summary>
    private const double FewestDimensions = 1.5;

    /// <summary>M·log det C, for C = σ²·(I + A·Ω⁻¹·Aᴴ).</summary>
    /// <param name="moments">The sizes.</param>
    /// <param name="noiseVariance">σ².</param>
    /// <param name="signalLogDeterminant">log det(I + A·Ω⁻¹·Aᴴ), which is log det(AᴴA + Ω) − log det Ω.</param>
    public static double Of(Moments moments, double noiseVariance, double signalLogDeterminant) =>
        moments.Snapshots * ((moments.Elements * Math.Log(noiseVariance)) + signalLogDeterminant);

    /// <summary>The loss of explaining the capture as noise alone.</summary>
    public static double OfNoiseAlone(Moments moments) =>
        Of(moments, moments.Trace / moments.Elements, signalLogDeterminant: 0);

    /// <summary>The nats that one more source gains.</summary>
    /// <param name="strength">The power in its dimension, over the noise variance in the others.</param>
    /// <param name="snapshots">M.</param>
    /// <param name="dimensions">The dimensions that held noise without the source, its own included.</param>
    public static double Evidence(double strength, double snapshots, double dimensions) => strength <= 1
        ? 0
        : snapshots * ((dimensions * Math.Log(1 + ((strength - 1) / dimensions))) - Math.Log(strength));

    /// <summary>The same, given the dimension's power over the mean of all the dimensions, its own included.</summary>
    public static double EvidenceOverMean(double overMean, double snapshots, double dimensions)
    {
        double meanOfTheRest = Math.Max(dimensions - overMean, LeastRest) / (dimensions - 1);
        return dimensions > FewestDimensions ? Evidence(overMean / meanOfTheRest, snapshots, dimensions) : 0;
    }
}
