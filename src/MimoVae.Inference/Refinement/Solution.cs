namespace MimoVae.Inference;

/// <summary>What the <see cref="Refiner"/> made of a problem. It holds until that refiner's next call.</summary>
/// <param name="Optimum">The best optimum.</param>
/// <param name="Leftover">What it leaves unexplained.</param>
/// <param name="Searched">Whether it took more than one descent. Only the latency profile reads it.</param>
internal readonly record struct Solution(Optimum Optimum, Leftover Leftover, bool Searched)
{
    /// <summary>If the search was skipped because only response errors are left, the noise variance without them; otherwise null.</summary>
    public double? NoiseBesideMismatch { get; init; }

    public Fit Fit => Optimum.Fit;

    public Hypothesis Answer => Optimum.Answer;
}
