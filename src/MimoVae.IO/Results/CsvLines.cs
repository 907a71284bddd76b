using System.Globalization;
using System.Text;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>A row for each user. A capture without users gets one row whose user and angle are empty.</summary>
internal sealed class CsvLines(ResultSchema schema, bool isStream) : ResultLines
{
    private readonly UserField[] _earlyFields = [.. schema.Fields.Where(field => !field.IsLate)];
    private readonly UserField[] _lateFields = [.. schema.Fields.Where(field => field.IsLate)];
    private readonly StringBuilder _rows = new();
    private readonly StringBuilder _captureCells = new();

    public override string Header
    {
        get
        {
            // New columns go last, so that a program which counts columns keeps working.
            string[] ofCapture = schema.IsTruth
                ? [FormatVersion.Field]
                : [ResultSchema.Noise, ResultSchema.Status, FormatVersion.Field, ResultSchema.Doubts];
            string[] ofStream = isStream ? [Time, Clipped] : [];
            string[] ofPlace = schema.IsOfTracks ? [] : [ResultSchema.User];
            string[] names = ["capture", .. ofPlace, .. Names(_earlyFields), .. ofCapture, .. Names(_lateFields), .. ofStream];
            return string.Join(',', names) + '\n';
        }
    }

    /// <summary>The cells under <see cref="ResultLines.Time"/> and <see cref="ResultLines.Clipped"/>.</summary>
    public static string[] StreamCells(StreamedCapture? streamed)
    {
        double seconds = SecondsOf(streamed);
        string time = double.IsFinite(seconds) ? seconds.ToString("0.000###", CultureInfo.InvariantCulture) : "";
        return [time, streamed?.IsClipped == true ? "1" : "0"];
    }

    public override string Of(long capture, ChannelEstimate? estimate, StreamedCapture? streamed)
    {
        WriteCaptureCells(estimate);
        string ofStream = isStream ? ',' + string.Join(',', StreamCells(streamed)) : "";
        int users = estimate?.Users.Count ?? 0;
        _rows.Clear();
        for (int row = 0; row < Math.Max(1, users); row++)
        {
            UserEstimate? user = users == 0 ? null : estimate!.Users[row];
            _rows.Append(capture);
            if (!schema.IsOfTracks)
            {
                _rows.Append(',').Append(user is null ? "" : row.ToString(CultureInfo.InvariantCulture));
            }

            AppendCells(_earlyFields, user);
            _rows.Append(_captureCells);
            AppendCells(_lateFields, user);
            _rows.Append(ofStream).Append('\n');
        }

        return _rows.ToString();
    }

    private static IEnumerable<string> Names(UserField[] fields) => fields.Select(field => field.Name);

    /// <summary>Appends a comma and a number, or the comma alone if there is none. Adding zero turns −0 into 0.</summary>
    private static void AppendCell(StringBuilder text, double value)
    {
        text.Append(',');
        if (double.IsFinite(value))
        {
            TenDigits.Append(text, value + 0.0);
        }
    }

    private void AppendCells(UserField[] fields, UserEstimate? user)
    {
        foreach (UserField field in fields)
        {
            AppendCell(_rows, user is null ? double.NaN : field.Value(user));
        }
    }

    /// <summary>The cells that are the same in all of a capture's rows, each after its comma.</summary>
    private void WriteCaptureCells(ChannelEstimate? estimate)
    {
        _captureCells.Clear();
        if (schema.IsTruth)
        {
            _captureCells.Append(',').Append(schema.Version);
            return;
        }

        AppendCell(_captureCells, estimate?.NoiseVariance ?? double.NaN);
        _captureCells.Append(',').Append(ResultSchema.StatusNames[ResultSchema.StatusCode(estimate)]);
        _captureCells.Append(',').Append(schema.Version);
        _captureCells.Append(',');
        if (estimate is { Doubts: not Doubts.None })
        {
            _captureCells.AppendJoin(DoubtNames.Separator, DoubtNames.Of(estimate.Doubts));
        }
    }
}
