using System.Globalization;

namespace MimoVae.Evaluation;

/// <summary>The outcome of an <see cref="EstimatorComparison"/>.</summary>
public sealed class ComparisonResult
{
    internal ComparisonResult(IReadOnlyList<ComparisonRow> rows) => Rows = rows;

    /// <summary>A row for each method, in the order added, and each SNR, rising.</summary>
    public IReadOnlyList<ComparisonRow> Rows { get; }

    /// <summary>Writes the rows as CSV. Each measured column is followed by the two ends of its 95% interval.</summary>
    public void WriteCsv(string path) => ResultsCsv.Write(path, Rows.Select(Columns));

    /// <summary>
    /// Draws each metric against the SNR in a panel of its own, with 95% intervals; by default the RMSE, median and
    /// misses.
    /// </summary>
    public Figure Plot(params IEnumerable<Metric> metrics)
    {
        ArgumentNullException.ThrowIfNull(metrics);
        Metric[] chosen = [.. metrics.Distinct()];
        return ComparisonFigure.Of([("", Rows)], chosen.Length > 0 ? chosen : [Metric.AngleRmse, Metric.AngleMedian, Metric.Misses]);
    }

    /// <summary>The rows as a table of text, the same in every locale.</summary>
    public override string ToString()
    {
        const string heading = "method";
        int width = Math.Max(heading.Length, Rows.Max(row => row.Method.Length));
        string header =
            $"{heading.PadRight(width)}  SNR dB   bound°    RMSE°  median°   misses  gain NMSE dB   time µs";
        return string.Join(Environment.NewLine, Rows.Select(Line).Prepend(header));

        string Line(ComparisonRow row) => string.Create(
            CultureInfo.InvariantCulture,
            $"{row.Method.PadRight(width)} {row.SnrDb,7:0.#} {row.BoundDegrees,8:0.0000} "
            + $"{row.Score.RmseDegrees.Value,8:0.0000} {row.Score.MedianDegrees.Value,8:0.0000} "
            + $"{100 * row.Score.MissRate.Value,7:0.0}% {row.Score.GainNmseDb?.Value,13:0.0} "
            + $"{row.MicrosecondsPerCapture.Value,9:0.0}");
    }

    internal static IEnumerable<(string Name, object? Value)> Columns(ComparisonRow row) =>
    [
        ("method", row.Method),
        ("snr_db", row.SnrDb),
        ("captures", row.Score.Captures),
        ("bound_deg", row.BoundDegrees),
        .. WithInterval("rmse_deg", row.Score.RmseDegrees),
        .. WithInterval("median_deg", row.Score.MedianDegrees),
        .. WithInterval("miss_rate", row.Score.MissRate),
        ("missing_users", row.Score.MissingUsers),
        ("extra_users", row.Score.ExtraUsers),
        .. WithInterval("path_gain_rmse", row.Score.PathGainRmse),
        .. WithInterval("path_angle_rmse_deg", row.Score.PathAngleRmseDegrees),
        .. WithInterval("gain_nmse_db", row.Score.GainNmseDb),
        .. WithInterval("time_us", row.MicrosecondsPerCapture),
    ];

    private static (string, object?)[] WithInterval(string name, Measurement? figure) =>
        [(name, figure?.Value), ($"{name}_low", figure?.Lower), ($"{name}_high", figure?.Upper)];
}
