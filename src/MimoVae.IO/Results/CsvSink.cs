using System.Globalization;
using System.Text;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Writes a row for each user. A capture without users gets one row whose user and angle are empty.</summary>
internal sealed class CsvSink : ResultSink
{
    private const int BufferedCharacters = 1 << 13;

    private readonly ResultSchema _schema;
    private readonly StringBuilder _rows = new();

    public CsvSink(string path, ResultSchema schema)
        : base(path)
    {
        _schema = schema;
        IEnumerable<string> userFields = schema.Fields.Where(field => !field.IsLate).Select(field => field.Name);
        IEnumerable<string> lateFields = schema.Fields.Where(field => field.IsLate).Select(field => field.Name);

        // New columns go last, so that a program which counts columns keeps working.
        string[] captureFields = schema.IsTruth
            ? [FormatVersion.Field]
            : [ResultSchema.Noise, ResultSchema.Status, FormatVersion.Field, ResultSchema.Doubts];
        _rows.AppendJoin(',', ["capture", "user", .. userFields, .. captureFields, .. lateFields]).Append('\n');
    }

    protected override void Append(ChannelEstimate? estimate)
    {
        IReadOnlyList<UserEstimate> users = estimate?.Users ?? [];
        for (int user = 0; user < Math.Max(1, users.Count); user++)
        {
            _rows.Append(CultureInfo.InvariantCulture, $"{Captures},");
            AppendCell(user < users.Count ? user : double.NaN);
            foreach (UserField field in _schema.Fields.Where(field => !field.IsLate))
            {
                AppendCell(user < users.Count ? field.Value(users[user]) : double.NaN);
            }

            if (!_schema.IsTruth)
            {
                AppendCell(estimate?.NoiseVariance ?? double.NaN);
                _rows.Append(ResultSchema.StatusNames[ResultSchema.StatusCode(estimate)]).Append(',');
            }

            _rows.Append(_schema.Version);
            if (!_schema.IsTruth)
            {
                _rows.Append(',').AppendJoin(DoubtNames.Separator, DoubtNames.Of(estimate?.Doubts ?? Doubts.None));
            }

            foreach (UserField field in _schema.Fields.Where(field => field.IsLate))
            {
                _rows.Append(',');
                AppendNumber(user < users.Count ? field.Value(users[user]) : double.NaN);
            }

            _rows.Append('\n');
        }

        if (_rows.Length > BufferedCharacters)
        {
            Finish();
        }
    }

    protected override void Finish()
    {
        Stream.Write(Encoding.ASCII.GetBytes(_rows.ToString()));
        _rows.Clear();
    }

    private void AppendCell(double value)
    {
        AppendNumber(value);
        _rows.Append(',');
    }

    private void AppendNumber(double value)
    {
        if (double.IsFinite(value))
        {
            // Adding zero turns −0 into 0.
            _rows.Append(CultureInfo.InvariantCulture, $"{value + 0.0:G10}");
        }
    }
}
