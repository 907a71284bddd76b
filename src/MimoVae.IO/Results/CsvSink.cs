using System.Globalization;
using System.Text;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Writes a row for each user. A capture without users gets one row whose user and angle are empty.</summary>
internal sealed class CsvSink : ResultSink
{
    private readonly ResultSchema _schema;
    private readonly StringBuilder _rows = new();

    public CsvSink(string path, ResultSchema schema)
        : base(path)
    {
        _schema = schema;
        string[] perCapture = schema.IsTruth ? [] : [ResultSchema.Noise, ResultSchema.Status];
        _rows.AppendJoin(',', ["capture", "user", .. schema.Fields.Select(field => field.Name), .. perCapture, FormatVersion.Field]).Append('\n');
    }

    protected override void Append(ChannelEstimate? estimate)
    {
        IReadOnlyList<UserEstimate> users = estimate?.Users ?? [];
        for (int user = 0; user < Math.Max(1, users.Count); user++)
        {
            _rows.Append(CultureInfo.InvariantCulture, $"{Captures},");
            AppendCell(user < users.Count ? user : double.NaN);
            foreach (UserField field in _schema.Fields)
            {
                AppendCell(user < users.Count ? field.Value(users[user]) : double.NaN);
            }

            if (!_schema.IsTruth)
            {
                AppendCell(estimate?.NoiseVariance ?? double.NaN);
                _rows.Append(ResultSchema.StatusNames[ResultSchema.StatusCode(estimate)]).Append(',');
            }

            _rows.Append(FormatVersion.Current).Append('\n');
        }

        if (_rows.Length > 1 << 13)
        {
            Finish();
        }
    }

    protected override void Finish()
    {
        Stream.Write(Encoding.ASCII.GetBytes(_rows.ToString()));
        _rows.Clear();
    }

    private void AppendCell(double value) => (double.IsFinite(value) ? _rows.Append(CultureInfo.InvariantCulture, $"{value + 0.0:G10}") : _rows).Append(',');
}
