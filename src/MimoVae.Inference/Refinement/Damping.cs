namespace MimoVae.Inference;

/// <summary>The Levenberg–Marquardt schedule, which shortens the steps where the quadratic model fails. It starts at zero.</summary>
/// <param name="Share">The share by which the curvature's diagonal is raised.</param>
internal readonly record struct Damping(double Share)
{
    private const double FirstAfterFailure = 0.05;
    private const double FirstAfterOvershoot = 0.02;

    /// <summary>The factor by which a step changes the damping. A failure counts for twice as much.</summary>
    private const double Factor = 4;

    /// <summary>Whether the steps have shrunk to a hundredth.</summary>
    public bool IsExhausted => Share > 100;

    public Damping AfterFailure() => new(Math.Max(2 * Factor * Share, FirstAfterFailure));

    /// <summary>A step that brings under a quarter of its promise has overshot, as happens where two sources nearly meet.</summary>
    public Damping AfterSuccess(double gained, double promise) =>
        new(gained < promise / 4 ? Math.Max(Factor * Share, FirstAfterOvershoot) : Share / Factor);
}
