using MimoVae.Inference;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>
/// The posterior that minimises the loss at given directions (Proposition 3), with no weights:
/// Σ̂ = (AᴴA/σ² + Σ⁻¹)⁻¹ and μ̂ₘ = Σ̂·(Aᴴyₘ/σ² + Σ⁻¹·μ).
/// </summary>
public sealed class ClosedFormChannelPath() : ChannelPath(nameof(ClosedFormChannelPath))
{
    /// <summary>
    /// Two users in one place make AᴴA singular, and rounding may tip it over. Its diagonal is raised by this share,
    /// which is the size of that rounding.
    /// </summary>
    internal const double GramLoading = 5e-7;

    /// <inheritdoc/>
    public override bool AcceptsAnySnapshots => true;

    internal override string Kind => Architecture.ClosedForm;

    /// <inheritdoc/>
    public override GainPosterior EstimateGains(SteeredBatch steered) =>
        Solve(steered ?? throw new ArgumentNullException(nameof(steered)));

    internal static GainPosterior Solve(SteeredBatch steered)
    {
        CaptureBatch batch = steered.Batch;
        Tensor noise = batch.NoiseVariance.view(-1, 1, 1);
        Tensor identity = eye(batch.Users, batch.Users, ScalarType.ComplexFloat64, noise.device);

        Tensor gram = steered.Gram.to(ScalarType.ComplexFloat64) * identity.Times(GramLoading).Plus(1);
        Tensor precision = (gram / noise).Plus(batch.PriorPrecision);

        // Factoring the reversed matrix gives precision = U·Uᴴ with U upper, so U⁻ᴴ is the lower factor of its inverse.
        Tensor upper = linalg.cholesky_ex(precision.flip(1, 2)).L.flip(1, 2);
        Tensor factor = linalg.solve_triangular(upper.mH, identity, upper: false).to(ScalarType.ComplexFloat32);
        Tensor innovation = steered.Matched - steered.Gram.matmul(batch.PriorMean);
        return new(batch.PriorMean.Plus((factor / noise).matmul(factor.mH.matmul(innovation))), factor);
    }
}
