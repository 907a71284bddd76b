using System.Numerics;
using System.Text.RegularExpressions;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>One line of data.</summary>
internal readonly record struct TextRow(int Line, string[] Cells)
{
    public string this[int column] => column >= 0 && column < Cells.Length ? Cells[column] : "";
}

/// <summary>A table in a text file: its header, and its rows of data, which are streamed.</summary>
internal sealed partial class TextTable
{
    private const int SampleLines = 200;
    private const int FewestSampleLines = 4;
    private const int SampleCharacters = 1 << 22;

    private readonly char _separator;
    private readonly int _firstLine;
    private (char Mark, int Line) _decimal;
    private string? _possiblyGrouped;
    private bool _hasFraction;
    private bool _hasWholeNumber;

    public TextTable(string path)
    {
        Path = path;
        List<(int Number, string Text)> sample = FirstLines(path);
        _separator = TextDialect.FindSeparator(sample, path);
        (TextRow Row, bool IsComment)[] rows =
            [.. sample.Select(SplitEvenIfComment).Where(line => line.Row.Cells.Length > 0)];
        int first = FindData(rows);
        if (first < 0)
        {
            throw FileError.In(
                path,
                $"the file holds no rows of numbers, and is no NumPy, MATLAB, HDF5 or SigMF file.",
                $"Check that it is the right file.");
        }

        // A row of units may lie between the names and the data.
        _firstLine = rows[first].Row.Line;
        string[][] above = [.. rows[..first].Select(line => line.Row.Cells)];
        Header = above.LastOrDefault(cells => IsHeader(cells))
            ?? above.LastOrDefault(cells => cells.Length == rows[first].Row.Cells.Length)
            ?? [];
    }

    public string Path { get; }

    /// <summary>The columns' names; empty without a header.</summary>
    public string[] Header { get; }

    /// <summary>The first column with one of these normalised names, or −1.</summary>
    public int Column(params string[] names) =>
        Array.FindIndex(Header, name => names.Contains(ColumnNames.Normalise(name)));

    public IEnumerable<TextRow> Rows() => TextLines.Read(Path)
        .Where(line => line.Number >= _firstLine && !IsComment(line.Text))
        .Select(line => new TextRow(line.Number, TextDialect.Split(line.Text, _separator)))
        .Where(row => row.Cells.Length > 0 && !row.Cells.SequenceEqual(Header));

    public (Complex Value, bool IsComplex) Number(TextRow row, int column)
    {
        string cell = row[column];
        if (!NumberText.TryParse(cell, out Complex value, out bool isComplex, out char mark))
        {
            throw cell.Length == 0
                ? Error(row, $"column {column + 1} is empty. Fill it in, or check that the file is not truncated")
                : Error(
                    row,
                    $"'{FileError.Printable(cell)}' in column {column + 1} is not a number such as 1.5, -2e-3 or 1+2i.",
                    $"Correct it, or mark the line as a comment with #");
        }

        if (mark != default && _decimal.Mark == default)
        {
            _decimal = (mark, row.Line);
        }

        if (mark != default && mark != _decimal.Mark)
        {
            throw Error(
                row,
                $"'{FileError.Printable(cell)}' has another decimal mark than line {_decimal.Line}. Use one mark throughout, and no thousands separators");
        }

        bool grouped = mark != default && (mark == ',' || _separator == ';') && Grouped().IsMatch(cell);
        _possiblyGrouped ??= grouped ? $"'{cell}' on line {row.Line}" : null;
        _hasFraction |= mark != default && !grouped;
        _hasWholeNumber |= mark == default && Math.Abs(value.Real) >= 100;
        return (value, isComplex);
    }

    /// <summary>A real number, or NaN where the cell is empty or marked as missing.</summary>
    public double Real(TextRow row, int column)
    {
        if (row[column] is "" or "NA" or "N/A" or "#N/A" or "None" or "null")
        {
            return double.NaN;
        }

        return Number(row, column) is (var value, IsComplex: false)
            ? value.Real
            : throw Error(
                row,
                $"'{FileError.Printable(row[column])}' is complex, and a real number is needed here. Check that this is the right file");
    }

    /// <summary>A capture's, user's, element's or snapshot's number.</summary>
    public int Index(TextRow row, int column)
    {
        const int Largest = FileLimits.ValuesInMemory - 1;
        double index = Real(row, column);
        return index is >= 0 and <= Largest && double.IsInteger(index)
            ? (int)index
            : throw Error(
                row,
                $"'{FileError.Printable(row[column])}' in column {column + 1} must be a whole number from 0 to {Largest}");
    }

    /// <summary>
    /// Refuses numbers read so far that look like 1,234 beside 567: whole numbers with thousands separators.
    /// </summary>
    public void ThrowIfGrouped()
    {
        if (_possiblyGrouped is not null && _hasWholeNumber && !_hasFraction)
        {
            throw FileError.In(
                Path,
                $"{_possiblyGrouped} could have a decimal mark or a thousands separator.",
                $"Save the numbers without thousands separators.");
        }
    }

    public MimoVaeFormatException Error(TextRow row, FormattableString problem) =>
        FileError.In(Path, $"line {row.Line}: {FormattableString.Invariant(problem)}.");

    /// <summary>The same with the advice as a sentence of its own.</summary>
    public MimoVaeFormatException Error(TextRow row, FormattableString problem, FormattableString advice) =>
        Error(row, $"{FormattableString.Invariant(problem)} {FormattableString.Invariant(advice)}");

    private static bool IsComment(string line) => Comment().IsMatch(line);

    /// <summary>The lines, without blank ones, from which the table's dialect and header are judged.</summary>
    private static List<(int Number, string Text)> FirstLines(string path)
    {
        var lines = new List<(int Number, string Text)>();
        long characters = 0;
        foreach ((int Number, string Text) line in TextLines.Read(path).Where(line => line.Text.Trim().Length > 0))
        {
            characters += line.Text.Length;
            if (lines.Count >= SampleLines || (characters >= SampleCharacters && lines.Count >= FewestSampleLines))
            {
                break;
            }

            lines.Add(line);
        }

        return lines;
    }

    /// <summary>A header has no number. It has two names that we know, or one among at most two names.</summary>
    private static bool IsHeader(string[] cells)
    {
        int needed = cells.Count(cell => cell.Length > 0) <= 2 ? 1 : 2;
        return cells.Count(ColumnNames.IsKnown) >= needed && !cells.Any(NumberText.IsNumber);
    }

    private static int FindData((TextRow Row, bool IsComment)[] rows)
    {
        // Below a header, data may have words in it. Without one, a row with a typing error must not pass for a title.
        int header = Array.FindIndex(rows, line => !line.IsComment && IsHeader(line.Row.Cells));
        int width = rows.LastOrDefault(line => !line.IsComment).Row.Cells?.Length ?? 0;
        int numeric = Array.FindIndex(rows, line => !line.IsComment && IsNumeric(line.Row.Cells));
        if (header >= 0 && (numeric < 0 || header < numeric || rows[numeric].Row.Cells.Length < rows[header].Row.Cells.Length))
        {
            return Array.FindIndex(
                rows, header + 1, line => !line.IsComment && line.Row.Cells.Any(NumberText.IsNumber));
        }

        bool hasNextRow = numeric >= 0 && numeric + 1 < rows.Length;
        return hasNextRow && IsNumberedHeader(rows[numeric].Row.Cells, rows[numeric + 1].Row.Cells)
            ? numeric + 1
            : numeric;

        bool IsNumeric(string[] cells) => cells.All(cell => cell.Length == 0 || NumberText.IsNumber(cell))
            || (cells.Length == width && 2 * cells.Count(NumberText.IsNumber) > width);
    }

    /// <summary>A header may be written as a comment, as NumPy does.</summary>
    private (TextRow Row, bool IsComment) SplitEvenIfComment((int Number, string Text) line)
    {
        bool isComment = IsComment(line.Text);
        string text = isComment ? line.Text.TrimStart().TrimStart('#', '%', '/') : line.Text;
        return (new TextRow(line.Number, TextDialect.Split(text, _separator)), isComment);
    }

    /// <summary>pandas names its columns 0, 1, 2 and so on, after an empty name for its index.</summary>
    private static bool IsNumberedHeader(string[] cells, string[] next)
    {
        int skip = cells[0].Length == 0 && next[0] == "0" ? 1 : 0;
        return cells.Skip(skip).Select((cell, index) => cell == $"{index}").All(equal => equal)
            && (skip == 1 || next.All(cell => NumberText.TryParse(cell, out _, out bool isComplex, out _) && isComplex));
    }

    // A spreadsheet's error, such as #DIV/0!, is a faulty cell and no comment.
    [GeneratedRegex(@"^\s*(%|//|#(?!N/A|NV\b|[A-Z]+(/0)?[!?]))")]
    private static partial Regex Comment();

    [GeneratedRegex("^[+-]?[1-9][0-9]?[.,][0-9]{3}$")]
    private static partial Regex Grouped();
}
