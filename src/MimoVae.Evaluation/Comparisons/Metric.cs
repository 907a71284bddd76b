namespace MimoVae.Evaluation;

/// <summary>What a comparison's plot shows against the SNR.</summary>
public enum Metric
{
    /// <summary><see cref="Score.RmseDegrees"/>, with the bound drawn in.</summary>
    AngleRmse = 0,

    /// <summary><see cref="Score.MedianDegrees"/>.</summary>
    AngleMedian = 1,

    /// <summary><see cref="Score.MissRate"/>.</summary>
    Misses = 2,

    /// <summary><see cref="Score.PathGainRmse"/>.</summary>
    PathGain = 3,

    /// <summary><see cref="Score.PathAngleRmseDegrees"/>.</summary>
    PathAngle = 4,

    /// <summary><see cref="Score.GainNmseDb"/>.</summary>
    GainNmse = 5,

    /// <summary><see cref="ComparisonRow.MicrosecondsPerCapture"/>.</summary>
    Time = 6,
}
