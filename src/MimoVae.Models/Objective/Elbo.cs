using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>
/// The negative evidence lower bound of each capture, in nats, given its directions:
/// Σₘ KL(qₘ ‖ prior) + E‖Y − A·Ĥ‖²/σ² + N·M·log(π·σ²). At the optimal posterior it equals −log p(Y | directions).
/// </summary>
public static class Elbo
{
    /// <summary>The loss at one sample of the gains, complex [batch, K, M], from <see cref="Reparameterization"/>: [batch].</summary>
    public static Tensor Loss(SteeredBatch steered, GainPosterior posterior, Tensor gains)
    {
        ArgumentNullException.ThrowIfNull(steered);
        ArgumentNullException.ThrowIfNull(gains);
        return KlDivergence(steered.Batch, posterior).Plus(NegativeLogLikelihood(steered.Batch, SquaredError(steered, gains)));
    }

    /// <summary>The loss with the expectation over the gains taken exactly: [batch].</summary>
    public static Tensor ExpectedLoss(SteeredBatch steered, GainPosterior posterior)
    {
        ArgumentNullException.ThrowIfNull(steered);
        ArgumentNullException.ThrowIfNull(posterior);
        Tensor spread = steered.Gram.RealInner(posterior.MeanCovariance());
        Tensor error = SquaredError(steered, posterior.Mean).Plus(spread, factor: steered.Batch.Snapshots);
        return KlDivergence(steered.Batch, posterior).Plus(NegativeLogLikelihood(steered.Batch, error));
    }

    /// <summary>Σₘ log det Σ − log det Σ̂ₘ + tr(Σ⁻¹·Σ̂ₘ) + (μ̂ₘ − μ)ᴴ·Σ⁻¹·(μ̂ₘ − μ) − K: [batch].</summary>
    public static Tensor KlDivergence(CaptureBatch batch, GainPosterior posterior)
    {
        ArgumentNullException.ThrowIfNull(batch);
        ArgumentNullException.ThrowIfNull(posterior);
        Tensor deviation = posterior.Mean - batch.PriorMean;
        Tensor moment = posterior.MeanCovariance().Plus(deviation.matmul(deviation.mH), factor: 1.0 / batch.Snapshots);
        Tensor perSnapshot = moment.RealInner(batch.PriorPrecision.unsqueeze(0)) - posterior.MeanLogDeterminant();
        return perSnapshot.Plus(batch.Prior.LogDeterminant - batch.Users).Times(batch.Snapshots);
    }

    /// <summary>‖Y − A·H‖² expanded in AᴴA and AᴴY, which is K×M work where the reconstruction would be N×M: [batch].</summary>
    internal static Tensor SquaredError(SteeredBatch steered, Tensor gains) =>
        steered.Batch.Energy.Plus(gains.RealInner(steered.Gram.matmul(gains).Plus(steered.Matched, factor: -2)));

    internal static Tensor NegativeLogLikelihood(CaptureBatch batch, Tensor squaredError) =>
        (squaredError / batch.NoiseVariance).Plus(batch.NoiseVariance.Times(Math.PI).log(), factor: batch.Elements * batch.Snapshots);
}
