using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Reads what <see cref="CsvLines"/> writes, and any table whose columns have like names.</summary>
internal sealed class TableResults
{
    private static readonly string[] PlainNumbers =
    [
        ResultSchema.Ux, ResultSchema.Uy, ResultSchema.Uz, ResultSchema.AngleError, ResultSchema.ElevationError,
        ResultSchema.BearingError, ResultSchema.Noise, FormatVersion.Field,
    ];

    /// <summary>Each of these gives a direction.</summary>
    private static readonly string[] DirectionFields = [ResultSchema.Angle, ResultSchema.Ux, ResultSchema.Bearing];

    private readonly TextTable _table;

    /// <summary>Each field's column, −1 if there is none, and the factor that turns its numbers into the field's unit.</summary>
    private readonly Dictionary<string, (int Index, double Scale)> _columns;

    private TableResults(TextTable table, DirectionSpace? space)
    {
        _table = table;
        _columns = PlainNumbers.ToDictionary(name => name, name => (table.Column(ColumnNames.Normalise(name)), 1.0));
        foreach (string name in TrackFields.Names)
        {
            _columns[name] = (table.Column(ColumnNames.Normalise(name)), 1.0);
        }

        _columns[ResultSchema.Angle] = AngleColumn("angle", "azimuth", "az", "aoa", "doa", "theta");
        _columns[ResultSchema.Elevation] = AngleColumn("elevation", "el");

        // Beside other directions, a column of that name may hold anything, such as "NE".
        bool wantsBearings = space is HorizonSpace || Has(FormatVersion.Field) || !(Has(ResultSchema.Angle) || Has(ResultSchema.Ux));
        _columns[ResultSchema.Bearing] = wantsBearings ? AngleColumn("bearing") : (-1, 1);
    }

    /// <summary>The table's rows, or null if it has no column of directions.</summary>
    public static ResultBuilder? Read(TextTable table, DirectionSpace? space = null)
    {
        var reader = new TableResults(table, space);
        return DirectionFields.Any(reader.Has) ? reader.ReadRows(space) : null;
    }

    private ResultBuilder ReadRows(DirectionSpace? space)
    {
        int captureColumn = _table.Column("capture");
        int userColumn = _table.Column(ResultSchema.User);
        int statusColumn = _table.Column(ResultSchema.Status);
        int doubtsColumn = _table.Column(ResultSchema.Doubts);
        var results = new ResultBuilder(_table.Path, space);
        if (Has(FormatVersion.Field) && Has(ResultSchema.Bearing) && !Has(ResultSchema.Uz))
        {
            results.ExpectBearings();
        }

        var seen = new HashSet<(int Capture, int User)>();
        foreach ((int rowNumber, TextRow row) in _table.Rows().Index())
        {
            CheckWhole(row);

            // Without capture numbers, numbered users are those of one capture, and other rows are a capture each.
            int assumedCapture = userColumn >= 0 ? 0 : rowNumber;
            int capture = captureColumn >= 0 ? _table.Index(row, captureColumn) : assumedCapture;
            bool namesUser = row[userColumn].Length > 0;
            if (namesUser && !seen.Add((capture, _table.Index(row, userColumn))))
            {
                throw _table.Error(
                    row,
                    $"user {row[userColumn]} of capture {capture} is listed twice. Remove one row, or correct the capture's number");
            }

            Doubts doubts = DoubtNames.Parse(row[doubtsColumn].Split(DoubtNames.Separator));
            results.AddCapture(capture, ResultSchema.StatusCode(row[statusColumn]), Field(row, ResultSchema.Noise), doubts);
            results.AddUser(capture, name => UserField(row, name), namesUser ? _table.Index(row, userColumn) : null);
            if (namesUser && DirectionFields.All(name => double.IsNaN(Field(row, name))))
            {
                results.LineWithoutDirection ??= row.Line;
            }
        }

        if (!results.Has(0))
        {
            throw FileError.In(
                _table.Path,
                $"there is no row for capture 0. Number the captures from 0, and give a capture without users a row with an empty angle.");
        }

        return results;
    }

    /// <summary>Every row of ours has its version after its numbers, so a row without one was cut short.</summary>
    private void CheckWhole(TextRow row)
    {
        bool isOurs = Has(FormatVersion.Field);
        if (row.Cells.Length > _table.Header.Length || (isOurs && double.IsNaN(Field(row, FormatVersion.Field))))
        {
            throw _table.Error(
                row,
                $"there are {row.Cells.Length} columns under {_table.Header.Length} names.",
                $"Check that the file is not truncated, and that the decimal mark is not also the separator");
        }

        if (isOurs)
        {
            FormatVersion.Check(Field(row, FormatVersion.Field), _table.Path, ResultSchema.VersionWithUz);
        }
    }

    private bool Has(string field) => _columns[field].Index >= 0;

    private double Field(TextRow row, string field) => _table.Real(row, _columns[field].Index) * _columns[field].Scale;

    /// <summary>Other people's tables may have words under the name of a track's field, which then counts as missing.</summary>
    private double UserField(TextRow row, string field)
    {
        bool isForeign = !Has(FormatVersion.Field)
            && TrackFields.Names.Contains(field)
            && !NumberText.IsNumber(row[_columns[field].Index]);
        return isForeign ? double.NaN : Field(row, field);
    }

    private (int Index, double Scale) AngleColumn(params string[] names)
    {
        int degrees = _table.Column([.. names.SelectMany(name => new[] { name, $"{name}deg", $"{name}degrees" })]);
        int radians = _table.Column([.. names.SelectMany(name => new[] { $"{name}rad", $"{name}radians" })]);
        return degrees >= 0 ? (degrees, 1) : (radians, 180 / Math.PI);
    }
}
