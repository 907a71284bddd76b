using System.Numerics;

namespace MimoVae.IO;

/// <summary>Finds the samples in a text table: complex cells, I and Q columns, or one sample to a row.</summary>
internal static class TextCaptures
{
    private const int MostSampleRows = FileLimits.ValuesInMemory / 4;

    public static ArrayCatalog Catalog(string path, CaptureFileOptions options)
    {
        var catalog = new ArrayCatalog(path, FileFormat.Text);
        var table = new TextTable(path);
        int[] parts = PartColumns(table);
        if (table.Column("element") >= 0 && table.Column("snapshot") >= 0)
        {
            return catalog.Add(ReadSampleRows(table, parts));
        }

        string? layout = options.Layout is null ? null : CaptureLayout.Parse(options.Layout);
        return catalog.Add(parts.Length > 0
            ? ReadNamedPairs(table, parts, layout, options.Elements, catalog.Notes)
            : ReadMatrix(table, layout, options.Elements, catalog.Notes));
    }

    private static MemoryArray ReadNamedPairs(
        TextTable table, int[] parts, string? layout, int? elements, List<string> notes)
    {
        IEnumerable<string> names =
            parts.Chunk(2).Select(pair => FileError.Printable($"{table.Header[pair[0]]}/{table.Header[pair[1]]}"));
        notes.Add($"Paired the columns as I and Q: {FileError.List(names)}.");
        MemoryArray numbers = TextMatrix.Read(table, parts);
        long rows = numbers.Shape[0];
        int pairs = parts.Length / 2;
        if (layout is not null)
        {
            bool namesParts = layout.Contains('q');
            return new MemoryArray(
                table.Path,
                "",
                namesParts ? [rows, pairs, 2] : [rows, pairs],
                isComplex: !namesParts,
                numbers.ReadReal());
        }

        // A row is a snapshot, unless there is only one pair of columns, or the rows are named or counted as elements.
        bool rowsAreElements =
            pairs == 1 || table.Column("element", "antenna") >= 0 || (rows == elements && pairs != elements);
        return new MemoryArray(table.Path, "", [rows, pairs], isComplex: true, numbers.ReadReal())
        {
            FixedLayout = rowsAreElements ? "es" : "se",
        };
    }

    private static MemoryArray ReadMatrix(TextTable table, string? layout, int? elements, List<string> notes)
    {
        MemoryArray matrix = TextMatrix.Read(table);
        long rows = matrix.Shape[0];
        long columns = matrix.Shape[1];
        if (matrix.IsComplex || columns % 2 != 0)
        {
            return matrix;
        }

        if (layout is [_, 'q', _])
        {
            return new MemoryArray(table.Path, "", [rows, 2, columns / 2], isComplex: false, matrix.ReadReal());
        }

        if (layout is [_, _, 'q'] || (layout is null && columns == 2 * elements && rows != elements))
        {
            notes.Add("Took neighbouring columns as I and Q.");
            return new MemoryArray(table.Path, "", [rows, columns / 2, 2], isComplex: false, matrix.ReadReal());
        }

        return matrix;
    }

    /// <summary>
    /// Each element's I column followed by its Q column, in the order of the elements' numbers or, without numbers, of
    /// the columns.
    /// </summary>
    private static int[] PartColumns(TextTable table)
    {
        var named = new List<PartColumn>();
        foreach ((int index, string name) in table.Header.Index())
        {
            if (ColumnNames.Part(name) is var (element, part))
            {
                named.Add(new PartColumn(index, element, part));
            }
        }

        if (named.Count < 2 || named.All(column => column.Part == "i"))
        {
            return [];
        }

        // Without labels, as in I,Q,I,Q, the nth I belongs to the nth Q.
        Dictionary<string, Queue<int>> imaginaries = named
            .Where(column => !column.IsReal)
            .GroupBy(column => column.Element, column => column.Index)
            .ToDictionary(group => group.Key, group => new Queue<int>(group));
        var columns = new List<int>();
        foreach (PartColumn real in InOrderOfNumbers([.. named.Where(column => column.IsReal)]))
        {
            if (imaginaries.TryGetValue(real.Element, out Queue<int>? queue) && queue.TryDequeue(out int imaginary))
            {
                columns.AddRange(real.Index, imaginary);
            }
        }

        return columns.Count == named.Count
            ? [.. columns]
            : throw FileError.In(
                table.Path,
                $"the header's I and Q columns do not pair up. Give each element both, such as I0,Q0,I1,Q1.");
    }

    private static PartColumn[] InOrderOfNumbers(PartColumn[] columns)
    {
        const int LongestNumber = 64;
        bool areNumbered = columns.All(column => column.Number.Length > 0)
            && columns.DistinctBy(column => column.Number).Count() == columns.Length;
        return areNumbered
            ? [.. columns.OrderBy(column => column.Number.PadLeft(LongestNumber, '0'), StringComparer.Ordinal)]
            : columns;
    }

    private static MemoryArray ReadSampleRows(TextTable table, int[] parts)
    {
        int[] indexColumns = [table.Column("capture"), table.Column("element"), table.Column("snapshot")];
        int valueColumn = table.Column("value", "sample", "iq", "y");
        if (parts.Length != 2 && valueColumn < 0)
        {
            throw FileError.In(
                table.Path,
                $"a table with element and snapshot columns needs the columns i and q, or a complex column named value.");
        }

        var samples = new Dictionary<(int Capture, int Element, int Snapshot), Complex>();
        bool complex = parts.Length == 2;
        foreach (TextRow row in table.Rows())
        {
            int[] at = [.. indexColumns.Select(column => column < 0 ? 0 : table.Index(row, column))];
            (Complex value, bool isComplex) = parts.Length == 2
                ? (new Complex(table.Number(row, parts[0]).Value.Real, table.Number(row, parts[1]).Value.Real), true)
                : table.Number(row, valueColumn);
            complex |= isComplex;
            if (samples.Count >= MostSampleRows || !samples.TryAdd((at[0], at[1], at[2]), value))
            {
                throw table.Error(
                    row, $"this sample is listed twice, or is beyond the limit of {MostSampleRows:N0} rows");
            }
        }

        table.ThrowIfGrouped();
        long[] shape = [Distinct(key => key.Capture), Distinct(key => key.Element), Distinct(key => key.Snapshot)];
        if ((double)shape[0] * shape[1] * shape[2] != samples.Count)
        {
            throw FileError.In(
                table.Path,
                $"{Axes.Describe(shape)} samples are numbered, and only {samples.Count:N0} are listed.",
                $"Check that the file is not truncated.");
        }

        IEnumerable<Complex> inOrder = samples.OrderBy(sample => sample.Key).Select(sample => sample.Value);
        double[] values =
            [.. inOrder.SelectMany(sample => complex ? [sample.Real, sample.Imaginary] : new[] { sample.Real })];
        return new(table.Path, "", shape, complex, values) { FixedLayout = "ces" };

        long Distinct(Func<(int Capture, int Element, int Snapshot), int> axis) =>
            samples.Keys.Select(axis).Distinct().Count();
    }

    /// <summary>A column that its name marks as one part of an element's samples.</summary>
    private sealed record PartColumn(int Index, string Element, string Part)
    {
        public bool IsReal => Part is "i" or "re" or "real";

        public string Number => string.Concat(Element.Where(char.IsAsciiDigit));
    }
}
