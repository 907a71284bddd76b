using System.Globalization;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>A row for each user. A capture without users gets one row whose user and angle are empty.</summary>
internal sealed class CsvLines(ResultSchema schema, bool isStream) : ResultLines
{
    private readonly UserField[] _earlyFields = [.. schema.Fields.Where(field => !field.IsLate)];
    private readonly UserField[] _lateFields = [.. schema.Fields.Where(field => field.IsLate)];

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
            return Row(["capture", .. ofPlace, .. Names(_earlyFields), .. ofCapture, .. Names(_lateFields), .. ofStream]);
        }
    }

    /// <summary>The cells under <see cref="ResultLines.Time"/> and <see cref="ResultLines.Clipped"/>.</summary>
    public static string[] StreamCells(StreamedCapture? streamed) =>
        [Cell(SecondsOf(streamed), "0.000###"), streamed?.IsClipped == true ? "1" : "0"];

    public override string Of(long capture, ChannelEstimate? estimate, StreamedCapture? streamed)
    {
        string number = capture.ToString(CultureInfo.InvariantCulture);
        string[] ofCapture = CaptureCells(estimate);
        string[] ofStream = isStream ? StreamCells(streamed) : [];
        IReadOnlyList<UserEstimate> users = estimate?.Users ?? [];
        return users.Count == 0 ? RowOf(null, double.NaN) : string.Concat(users.Select((user, index) => RowOf(user, index)));

        string RowOf(UserEstimate? user, double index) =>
            Row([number, .. Place(index), .. Cells(_earlyFields, user), .. ofCapture, .. Cells(_lateFields, user), .. ofStream]);

        string[] Place(double index) => schema.IsOfTracks ? [] : [Cell(index)];
    }

    private static string Row(string[] cells) => string.Join(',', cells) + '\n';

    private static IEnumerable<string> Names(UserField[] fields) => fields.Select(field => field.Name);

    private static IEnumerable<string> Cells(UserField[] fields, UserEstimate? user) =>
        fields.Select(field => user is null ? "" : Cell(field.Value(user)));

    /// <summary>Adding zero turns −0 into 0.</summary>
    private static string Cell(double value, string format = "G10") =>
        double.IsFinite(value) ? (value + 0.0).ToString(format, CultureInfo.InvariantCulture) : "";

    private string[] CaptureCells(ChannelEstimate? estimate)
    {
        if (schema.IsTruth)
        {
            return [Cell(schema.Version)];
        }

        string status = ResultSchema.StatusNames[ResultSchema.StatusCode(estimate)];
        string doubts = string.Join(DoubtNames.Separator, DoubtNames.Of(estimate?.Doubts ?? Doubts.None));
        return [Cell(estimate?.NoiseVariance ?? double.NaN), status, Cell(schema.Version), doubts];
    }
}
