using System.Numerics;

namespace MimoVae.IO;

/// <summary>Reads a text table as one matrix.</summary>
internal static class TextMatrix
{
    public static ArrayCatalog Catalog(string path) =>
        new ArrayCatalog(path, FileFormat.Text).Add(Read(new TextTable(path)));

    /// <summary>
    /// The columns that hold measurements: not those that are blank margins, or that the header names as counters.
    /// </summary>
    public static int[] DataColumns(TextTable table, int width)
    {
        const int RowsJudged = 100;
        int margin = table.Rows().Take(RowsJudged)
            .Select(row => row.Cells.TakeWhile(cell => cell.Length == 0).Count())
            .DefaultIfEmpty()
            .Min();
        return [.. Enumerable.Range(0, width).Skip(margin).SkipWhile(IsCounter)];

        // The last column is data whatever its name.
        bool IsCounter(int column) =>
            column < Math.Min(table.Header.Length, width - 1) && ColumnNames.IsCounter(table.Header[column]);
    }

    /// <summary>
    /// Reads the given columns, or all that hold measurements. Every row must be as long as the first.
    /// </summary>
    public static MemoryArray Read(TextTable table, int[]? columns = null)
    {
        var values = new List<double>();
        int rows = 0;
        int width = 0;
        bool anyComplex = false;
        foreach (TextRow row in table.Rows())
        {
            width = rows == 0 ? row.Cells.Length : width;
            rows++;
            columns ??= DataColumns(table, width);
            if (row.Cells.Length != width)
            {
                throw table.Error(
                    row,
                    $"there are {row.Cells.Length} columns, and the first row of numbers has {width}.",
                    $"Check that the file is not truncated, and that the decimal mark is not also the separator");
            }

            if ((long)rows * columns.Length > FileLimits.ValuesInMemory)
            {
                throw table.Error(
                    row,
                    $"the table has more than {FileLimits.ValuesInMemory:N0} values, the limit for text. Use a binary format such as .npy");
            }

            foreach (int column in columns)
            {
                (Complex value, bool isComplex) = table.Number(row, column);
                values.AddRange(value.Real, value.Imaginary);
                anyComplex |= isComplex;
            }
        }

        table.ThrowIfGrouped();
        double[] kept = anyComplex ? [.. values] : [.. values.Where((_, index) => index % 2 == 0)];
        return new MemoryArray(table.Path, "", [rows, columns?.Length ?? 0], anyComplex, kept);
    }

    /// <summary>Reads a real table whose rows may be short or have gaps, which become NaN.</summary>
    public static MemoryArray ReadRagged(TextTable table)
    {
        long rows = 0;
        int width = 0;
        foreach (TextRow row in table.Rows())
        {
            rows++;
            width = Math.Max(width, row.Cells.Length);
        }

        if (rows * width > FileLimits.ValuesInMemory)
        {
            throw FileError.In(
                table.Path,
                $"the table has more than {FileLimits.ValuesInMemory:N0} values, the limit for text.",
                $"Use a binary format such as .npy.");
        }

        int[] columns = DataColumns(table, width);
        double[] values = [.. table.Rows().SelectMany(row => columns.Select(column => table.Real(row, column)))];
        return new MemoryArray(table.Path, "", [rows, columns.Length], isComplex: false, values);
    }
}
