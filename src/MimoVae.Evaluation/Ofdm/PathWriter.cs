using System.Globalization;
using System.Text;
using MimoVae.Channels;
using MimoVae.IO;
using MimoVae.Ofdm;

namespace MimoVae.Evaluation;

/// <summary>Writes a CSV row for each path. A capture without paths gets one row whose path is empty.</summary>
internal sealed class PathWriter : IDisposable
{
    private const double Nanoseconds = 1e9;

    private readonly (string Name, Func<PropagationPath, double> Value)[] _fields;
    private readonly AtomicFile _file;
    private int _captures;

    public PathWriter(string path, AntennaArray array)
    {
        if (!string.Equals(Path.GetExtension(path), ".csv", StringComparison.OrdinalIgnoreCase))
        {
            throw new ArgumentException(
                $"Paths are written as CSV, so the name must end in .csv; got '{path}'.", nameof(path));
        }

        (string, Func<PropagationPath, double>)[] angles = array.IsPlanar
            ? [("azimuth_deg", found => found.Direction.Azimuth.Degrees),
               (ResultSchema.Elevation, found => found.Direction.Elevation.Degrees)]
            : [(ResultSchema.Angle, found => found.Direction.Azimuth.Degrees)];
        _fields =
        [
            .. angles,
            ("delay_ns", found => found.DelaySeconds * Nanoseconds),
            ("gain_real", found => found.Gain.Real),
            ("gain_imag", found => found.Gain.Imaginary),
            ("power_db", found => Decibels.FromPower(found.Gain.Magnitude * found.Gain.Magnitude)),
            ("first_arrival", found => found.IsFirstArrival ? 1 : 0),
        ];
        _file = new AtomicFile(path);
        string[] ofCapture = [ResultSchema.Noise, "expected_error", ResultSchema.Doubts, FormatVersion.Field];
        WriteRow(["capture", "path", .. _fields.Select(field => field.Name), .. ofCapture]);
    }

    /// <summary>Appends a capture's rows. A skipped capture has no summary.</summary>
    public void Write(IReadOnlyList<PropagationPath> paths, OfdmSummary? summary)
    {
        string[] ofCapture =
            [Text(summary?.NoiseVariance), Text(summary?.ExpectedError), Doubts(summary), Text(FormatVersion.Current)];
        if (paths.Count == 0)
        {
            WriteRow([Text(_captures), "", .. _fields.Select(_ => ""), .. ofCapture]);
        }

        foreach ((int index, PropagationPath path) in paths.Index())
        {
            WriteRow([Text(_captures), Text(index), .. _fields.Select(field => Text(field.Value(path))), .. ofCapture]);
        }

        _captures++;
    }

    public void Commit() => _file.Commit();

    public void Dispose() => _file.Dispose();

    private static string Text(double? value) => value?.ToString("G10", CultureInfo.InvariantCulture) ?? "";

    private static string Doubts(OfdmSummary? summary) => summary switch
    {
        null => "skipped",
        { SuspectSubcarrier: not null, DelaysMayAlias: true } => $"junk{DoubtNames.Separator}aliasing",
        { SuspectSubcarrier: not null } => "junk",
        { DelaysMayAlias: true } => "aliasing",
        _ => "",
    };

    private void WriteRow(string[] cells) =>
        _file.Stream.Write(Encoding.ASCII.GetBytes(string.Join(',', cells) + '\n'));
}
