using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>A solution for an ideal array, with the outcome of the tests of that assumption.</summary>
/// <param name="Solution">The solution.</param>
/// <param name="Covariances">The covariance of each source's direction, widened by its response error.</param>
/// <param name="Doubts">What is doubtful about the solution by itself.</param>
/// <param name="IsSound">Whether the sources explain the capture down to the noise.</param>
internal readonly record struct CheckedSolution(
    Solution Solution, ReadOnlyMemory<DirectionCovariance> Covariances, Doubts Doubts, bool IsSound)
{
    public Fit Fit => Solution.Fit;

    /// <summary>Whether the solution is sound, and each of its sources is needed.</summary>
    public bool IsBeyondDoubt => IsSound && !HasWeakUser;

    public bool HasWeakUser => Doubts.Include(Doubts.WeakUser);

    /// <summary>K.</summary>
    public int Sources => Solution.Answer.Count;

    /// <summary>Whether the sources leave so few dimensions that they could have fitted almost any response error.</summary>
    public bool IsHardToTest => UntestedValues(rank: 1) < ReviewThresholds.FewestTestDimensions;

    /// <summary>The share of the capture's power that the solution takes for noise.</summary>
    public double NoiseShare => Fit.Posterior.NoiseVariance * Fit.Moments.Elements / Fit.Moments.Trace;

    /// <summary>Whether a signal of some rank can identify this many sources.</summary>
    public bool IsIdentifiedBy(int rank) => Sources <= SourceRules.MostIdentifiable(Fit.Moments.Elements, rank);

    /// <summary>The complex values of a signal of some rank that the sources and their gains are not free to fit.</summary>
    public double UntestedValues(int rank) => (rank * (Fit.Moments.Elements - Sources)) - (Fit.Moments.Layout.Count / 2.0);
}
