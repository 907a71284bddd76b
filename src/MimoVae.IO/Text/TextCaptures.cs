using System.Numerics;

namespace MimoVae.IO;

/// <summary>Finds the samples in a text table: complex cells, I and Q columns, or one sample to a row.</summary>
internal static class TextCaptures
{
    public static ArrayCatalog Catalog(string path, CaptureFileOptions options)
    {
        var catalog = new ArrayCatalog(path, FileFormat.Text);
        var table = new TextTable(path);
        int[] parts = PartColumns(table);
        if (table.Column("element") >= 0 && table.Column("snapshot") >= 0)
        {
            return catalog.Add(ReadSampleRows(table, parts));
        }

        if (parts.Length > 0)
        {
            catalog.Notes.Add($"Paired the columns as I and Q: {FileError.List(parts.Chunk(2).Select(pair => FileError.Printable($"{table.Header[pair[0]]}/{table.Header[pair[1]]}")))}.");
            MemoryArray pairs = TextMatrix.Read(table, parts);

            // One pair of columns is one snapshot of all elements, and so is a table with a row per named element.
            string? order = options.Layout is not null ? null : parts.Length == 2 || table.Column("element", "antenna") >= 0 ? "es" : "se";
            bool namesAxis = options.Layout is not null && CaptureLayout.Parse(options.Layout).Contains('q');
            return catalog.Add(new MemoryArray(path, "", namesAxis ? [pairs.Shape[0], parts.Length / 2, 2] : [pairs.Shape[0], parts.Length / 2], !namesAxis, pairs.ReadReal())
            {
                FixedLayout = order == "se" && pairs.Shape[0] == options.Elements && parts.Length / 2 != options.Elements ? "es" : order,
            });
        }

        MemoryArray matrix = TextMatrix.Read(table);
        (long rows, long columns) = (matrix.Shape[0], matrix.Shape[1]);
        string? layout = options.Layout is null ? null : CaptureLayout.Parse(options.Layout);
        if (matrix.IsComplex || columns % 2 != 0)
        {
            return catalog.Add(matrix);
        }

        if (layout is [_, 'q', _])
        {
            return catalog.Add(new MemoryArray(path, "", [rows, 2, columns / 2], false, matrix.ReadReal()));
        }

        if (layout is [_, _, 'q'] || (layout is null && columns == 2 * options.Elements && rows != options.Elements))
        {
            catalog.Notes.Add("Took neighbouring columns as I and Q.");
            return catalog.Add(new MemoryArray(path, "", [rows, columns / 2, 2], false, matrix.ReadReal()));
        }

        return catalog.Add(matrix);
    }

    /// <summary>Each element's I column followed by its Q column, in the order of the elements' numbers or, without numbers, of the columns.</summary>
    private static int[] PartColumns(TextTable table)
    {
        var named = table.Header.Index().Select(column => (column.Index, Name: ColumnNames.Part(column.Item))).Where(column => column.Name is not null).ToList();
        if (named.Count < 2 || named.All(column => column.Name!.Value.Part == "i"))
        {
            return [];
        }

        // Without labels, as in I,Q,I,Q, the nth I belongs to the nth Q.
        (int Column, string Number)[] labels = [.. named.Where(column => IsReal(column.Name!.Value.Part))
            .Select(column => (column.Index, string.Concat(column.Name!.Value.Element.Where(char.IsAsciiDigit))))];
        bool numbered = labels.All(label => label.Number.Length > 0) && labels.DistinctBy(label => label.Number).Count() == labels.Length;
        int[] reals = [.. labels.OrderBy(label => numbered ? label.Number.PadLeft(64, '0') : "", StringComparer.Ordinal).Select(label => label.Column)];
        var imaginaries = named.Where(column => !IsReal(column.Name!.Value.Part)).ToLookup(column => column.Name!.Value.Element, column => column.Index)
            .ToDictionary(group => group.Key, group => new Queue<int>(group));
        int[] columns = [.. reals.SelectMany(real =>
            imaginaries.TryGetValue(ColumnNames.Part(table.Header[real])!.Value.Element, out Queue<int>? queue) && queue.TryDequeue(out int imaginary) ? new[] { real, imaginary } : [])];
        return columns.Length == named.Count
            ? columns
            : throw FileError.In(table.Path, $"the header's I and Q columns do not pair up. Give each element both, such as I0,Q0,I1,Q1.");

        static bool IsReal(string part) => part is "i" or "re" or "real";
    }

    private static MemoryArray ReadSampleRows(TextTable table, int[] parts)
    {
        int[] indexColumns = [table.Column("capture"), table.Column("element"), table.Column("snapshot")];
        int valueColumn = table.Column("value", "sample", "iq", "y");
        if (parts.Length != 2 && valueColumn < 0)
        {
            throw FileError.In(table.Path, $"a table with element and snapshot columns needs the columns i and q, or a complex column named value.");
        }

        var samples = new Dictionary<(int Capture, int Element, int Snapshot), Complex>();
        bool complex = parts.Length == 2;
        foreach (TextRow row in table.Rows())
        {
            int[] at = [.. indexColumns.Select(column => column < 0 ? 0 : table.Index(row, column))];
            (Complex value, bool isComplex) = parts.Length == 2 ? (new(table.Number(row, parts[0]).Value.Real, table.Number(row, parts[1]).Value.Real), true) : table.Number(row, valueColumn);
            complex |= isComplex;
            if (samples.Count >= FileLimits.ValuesInMemory / 4 || !samples.TryAdd((at[0], at[1], at[2]), value))
            {
                throw table.Error(row, $"this sample is listed twice, or is beyond the limit of {FileLimits.ValuesInMemory / 4:N0} rows");
            }
        }

        table.ThrowIfGrouped();
        long[] shape = [Distinct(key => key.Capture), Distinct(key => key.Element), Distinct(key => key.Snapshot)];
        if ((double)shape[0] * shape[1] * shape[2] != samples.Count)
        {
            throw FileError.In(table.Path, $"{Axes.Describe(shape)} samples are numbered, and only {samples.Count:N0} are listed. Check that the file is not truncated.");
        }

        double[] values = [.. samples.OrderBy(sample => sample.Key).SelectMany(sample => complex ? [sample.Value.Real, sample.Value.Imaginary] : new[] { sample.Value.Real })];
        return new(table.Path, "", shape, complex, values) { FixedLayout = "ces" };

        long Distinct(Func<(int Capture, int Element, int Snapshot), int> axis) => samples.Keys.Select(axis).Distinct().Count();
    }
}
