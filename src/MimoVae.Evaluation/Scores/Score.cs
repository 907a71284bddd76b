namespace MimoVae.Evaluation;

/// <summary>
/// How estimates compare with the truth, over all users of all captures with none trimmed. A user that was not found is charged
/// the angle to the nearest one that was (to boresight, if none was) and a gain of zero. A user too many adds no error. Either
/// makes its capture a miss. The angle errors are NaN if no capture had a user.
/// </summary>
public sealed record Score
{
    /// <summary>The number of captures.</summary>
    public int Captures { get; init; }

    /// <summary>The number of true users in all captures.</summary>
    public int Users { get; init; }

    /// <summary>The number of true users that were left without an estimate.</summary>
    public int MissingUsers { get; init; }

    /// <summary>The number of estimates beyond the true users.</summary>
    public int ExtraUsers { get; init; }

    /// <summary>The root mean square of the angle between estimate and truth.</summary>
    public Measurement RmseDegrees { get; init; }

    /// <summary>The median of that angle.</summary>
    public Measurement MedianDegrees { get; init; }

    /// <summary>Its 90th percentile.</summary>
    public Measurement Percentile90Degrees { get; init; }

    /// <summary>The share of captures, 0 to 1, with the wrong number of users or with any user beyond the miss threshold.</summary>
    public Measurement MissRate { get; init; }

    /// <summary>The share of captures, 0 to 1, with the right number of users.</summary>
    public Measurement RightCountRate { get; init; }

    /// <summary>The RMS error of the gains' magnitudes, in the capture's units; null unless both truth and estimates have gains.</summary>
    public Measurement? PathGainRmse { get; init; }

    /// <summary>The RMS error of the gains' phases, taken on the circle; null without gains.</summary>
    public Measurement? PathAngleRmseDegrees { get; init; }

    /// <summary>The energy of the complex gains' error over that of the true gains; null without gains.</summary>
    public Measurement? GainNmseDb { get; init; }

    /// <summary>The RMSE, median and misses, the same in every locale.</summary>
    public override string ToString() => FormattableString.Invariant(
        $"RMSE {RmseDegrees.Value:G3}°, median {MedianDegrees.Value:G3}°, {100 * MissRate.Value:0.##}% misses in {Captures} captures");
}
