namespace MimoVae.Inference;

/// <summary>The allowances for single precision, which rounds at 6e-8. Each is a share of the quantity that it names.</summary>
internal static class Rounding
{
    /// <summary>
    /// This share of a capture's power is added to it as noise. It lies above the rounding of the covariance, and gives a
    /// noise-free capture a noise variance.
    /// </summary>
    public const double NoiseFloor = 2e-6;

    /// <summary>A residual is never taken to be below this share of the capture's power.</summary>
    public const double LeastResidual = 1e-6;

    /// <summary>The relative error of an entry of AᴴRA.</summary>
    public const double OfProjection = 2e-7;

    /// <summary>The relative error of tr R, which remains when the projections are done in double precision.</summary>
    public const double OfTrace = 2e-8;

    /// <summary>The share of a beam's or an element's power that is not trusted when a fit is subtracted from it.</summary>
    public const float OfBeamPower = 4e-6f;

    /// <summary>Where close sources raise the variance of a gain by a large factor, that share is this times the factor.</summary>
    public const double OfBeamPowerPerInflation = 5e-7;

    /// <summary>Added to AᴴA's diagonal, so that two sources at one direction leave it invertible.</summary>
    public const double GramLoading = 1e-6;

    /// <summary>The least pivot of AᴴA + Ω, as a share of ‖a‖².</summary>
    public const double LeastPivot = 1e-7;

    /// <summary>The factor by which those two shrink where the products are taken in double precision.</summary>
    public const double WhenPrecise = 1e-3;

    /// <summary>The least pivot of AᴴRA, which is singular with fewer snapshots than sources, as a share of tr R.</summary>
    public const double LeastPowerPivot = 1e-12;

    /// <summary>Stands in for a power that has rounded to zero or below, so that a quotient stays finite. It is no share.</summary>
    public const double LeastDivisor = 1e-100;
}
