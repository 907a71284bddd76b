namespace MimoVae.Inference;

/// <summary>What the <see cref="Refiner"/> made of a problem. It holds until that refiner's next call.</summary>
/// <param name="Optimum">The best optimum.</param>
/// <param name="Leftover">What it leaves unexplained.</param>
/// <param name="Searched">Whether it took more than one descent. Only the latency profile reads it.</param>
internal readonly record struct Solution(Optimum Optimum, Leftover Leftover, bool Searched)
{
    /// <summary>What is left, if the search was skipped because that is only noise and response errors; otherwise null.</summary>
    public PlainRest? PlainRest { get; init; }

    /// <summary>Whether the sources are a tracker's, and so were found in earlier captures too.</summary>
    public bool IsFollowed { get; init; }

    public Fit Fit => Optimum.Fit;

    public Hypothesis Answer => Optimum.Answer;
}
