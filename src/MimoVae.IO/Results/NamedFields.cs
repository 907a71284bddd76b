using System.Text.Json;

namespace MimoVae.IO;

/// <summary>Reads result and truth files whose columns, properties or variables are named as ours are.</summary>
internal static class NamedFields
{
    /// <summary>The file's rows, or null if it has no such names.</summary>
    public static ResultBuilder? Read(string path) =>
        JsonFile.LooksLikeJson(path) ? JsonFile.Read(path, "a result or truth file", root => ReadJson(root, path))
        : FormatDetection.Detect(path) == FileFormat.Text ? ReadText(new TextTable(path))
        : ReadArrays(ArrayCatalog.Open(path));

    private static ResultBuilder ReadJson(JsonElement root, string path)
    {
        var results = new ResultBuilder(path);
        FormatVersion.Check(root.Required(FormatVersion.Field).GetDouble(), path);
        foreach ((int index, JsonElement capture) in root.Required("captures").EnumerateArray().Index())
        {
            if (capture.Optional("capture")?.GetInt32() is { } number && number != index)
            {
                throw new JsonException($"capture {number} stands in place {index}.");
            }

            results.AddCapture(index, StatusCode(capture.Optional(ResultSchema.Status)?.GetString() ?? ""), Number(capture, ResultSchema.Noise));
            foreach (JsonElement user in capture.Required(ResultSchema.Users).EnumerateArray())
            {
                results.AddUser(index, name => Number(user, name));
            }
        }

        return results;

        static double Number(JsonElement parent, string name) => parent.Optional(name)?.GetDouble() ?? double.NaN;
    }

    private static ResultBuilder? ReadText(TextTable table)
    {
        var columns = new Dictionary<string, (int Index, double Scale)>
        {
            [ResultSchema.Angle] = AngleColumn(table, "angle", "azimuth", "az", "aoa", "doa", "theta"),
            [ResultSchema.Elevation] = AngleColumn(table, "elevation", "el"),
        };
        foreach (string name in new[] { ResultSchema.Ux, ResultSchema.Uy, ResultSchema.AngleError, ResultSchema.ElevationError, ResultSchema.Noise, FormatVersion.Field })
        {
            columns[name] = (table.Column(ColumnNames.Normalise(name)), 1);
        }

        int captureColumn = table.Column("capture"), userColumn = table.Column("user"), statusColumn = table.Column(ResultSchema.Status), count = 0;
        if (columns[ResultSchema.Angle].Index < 0 && columns[ResultSchema.Ux].Index < 0)
        {
            return null;
        }

        var results = new ResultBuilder(table.Path);
        var seen = new HashSet<(int Capture, int User)>();
        foreach (TextRow row in table.Rows())
        {
            bool ours = columns[FormatVersion.Field].Index >= 0;
            if (row.Cells.Length > table.Header.Length || (ours && double.IsNaN(Field(FormatVersion.Field))))
            {
                throw table.Error(row, $"there are {row.Cells.Length} columns under {table.Header.Length} names. Check that the file is not truncated, and that the decimal mark is not also the separator");
            }

            FormatVersion.Check(ours ? Field(FormatVersion.Field) : FormatVersion.Current, table.Path);
            int capture = captureColumn >= 0 ? table.Index(row, captureColumn) : userColumn >= 0 ? 0 : count++;
            if (row[userColumn].Length > 0 && !seen.Add((capture, table.Index(row, userColumn))))
            {
                throw table.Error(row, $"user {row[userColumn]} of capture {capture} is listed twice. Remove one row, or correct the capture's number");
            }

            results.AddCapture(capture, StatusCode(row[statusColumn]), Field(ResultSchema.Noise));
            results.AddUser(capture, Field);
            results.LineWithoutDirection ??= row[userColumn].Length > 0 && double.IsNaN(Field(ResultSchema.Angle)) && double.IsNaN(Field(ResultSchema.Ux)) ? row.Line : null;

            double Field(string name) => table.Real(row, columns[name].Index) * columns[name].Scale;
        }

        return results.Has(0) ? results : throw FileError.In(table.Path, $"there is no row for capture 0. Number the captures from 0, and give a capture without users a row with an empty angle.");
    }

    private static (int Index, double Scale) AngleColumn(TextTable table, params string[] names)
    {
        int degrees = table.Column([.. names.SelectMany(name => new[] { name, $"{name}deg", $"{name}degrees" })]);
        return degrees >= 0 ? (degrees, 1) : (table.Column([.. names.SelectMany(name => new[] { $"{name}rad", $"{name}radians" })]), 180 / Math.PI);
    }

    private static ResultBuilder? ReadArrays(ArrayCatalog catalog)
    {
        if (catalog.Find(FormatVersion.Field) is not { } version)
        {
            return null;
        }

        FormatVersion.Check(version.ReadReal() is [var number] ? number : double.NaN, catalog.Path);
        NumericArray angles = catalog.Choose(ResultSchema.Angle, _ => true, "angles");
        if (angles.Shape is not [var captures, var users and > 0])
        {
            throw FileError.Damaged(catalog.Path, $"{angles} is not shaped (capture, user)");
        }

        string[] names = [ResultSchema.Angle, ResultSchema.Elevation, ResultSchema.Ux, ResultSchema.Uy, ResultSchema.AngleError, ResultSchema.ElevationError];
        Dictionary<string, double[]?> fields = names.ToDictionary(name => name, name => Values(name, angles.Length));
        double[]? status = Values(ResultSchema.Status, captures), noise = Values(ResultSchema.Noise, captures);
        var results = new ResultBuilder(catalog.Path);
        for (int capture = 0; capture < captures; capture++)
        {
            results.AddCapture(capture, status?[capture] ?? 0, noise?[capture] ?? double.NaN);
            for (int user = 0; user < users; user++)
            {
                results.AddUser(capture, name => fields[name]?[(capture * users) + user] ?? double.NaN);
            }
        }

        return results;

        double[]? Values(string name, long length) => catalog.Find(name) is not { } array ? null
            : array.Length == length ? array.ReadReal()
            : throw FileError.Damaged(catalog.Path, $"{array} does not match {angles}");
    }

    private static int StatusCode(string name) => name.Length == 0 ? 0 : ResultSchema.StatusNames.ToList().IndexOf(name.ToLowerInvariant());
}
