namespace MimoVae.Inference;

/// <summary>The Levenberg–Marquardt schedule, which shortens the steps where the quadratic model fails. It starts at zero.</summary>
/// <param name="Share">The share by which the curvature's diagonal is raised.</param>
internal readonly record struct Damping(double Share)
{
    private const double FirstAfterFailure = 0.05;
    private const double FirstAfterOvershoot = 0.02;

    /// <summary>The factor by which a step changes the damping. A failure counts for twice as much.</summary>
    private const double Factor = 4;

    /// <summary>At this share the steps have shrunk to a hundredth.</summary>
    private const double MostShare = 100;

    /// <summary>A step that brings less than this share of its promise has overshot, as where two sources nearly meet.</summary>
    private const double LeastKeptPromise = 0.25;

    public bool IsExhausted => Share > MostShare;

    public Damping AfterFailure() => new(Math.Max(2 * Factor * Share, FirstAfterFailure));

    public Damping AfterSuccess(double gained, double promise) =>
        new(gained < LeastKeptPromise * promise ? Math.Max(Factor * Share, FirstAfterOvershoot) : Share / Factor);
}
