using System.Text;
using System.Text.RegularExpressions;

namespace MimoVae.IO;

/// <summary>
/// Finds a text table's separator and splits its lines. CSV libraries know neither runs of blanks as a separator, nor
/// brackets around a complex number, nor title rows, and all three are common here.
/// </summary>
internal static partial class TextDialect
{
    /// <summary>Runs of blanks separate the cells; a table of one column has this separator too.</summary>
    public const char Blanks = ' ';

    private const int LinesJudged = 20;

    public static char FindSeparator(IReadOnlyList<(int Number, string Text)> sample, string path)
    {
        if (sample is [{ Text: ['s', 'e', 'p', '=', var declared] }, ..])
        {
            return declared;
        }

        string[] lines =
            [.. sample.Select(line => line.Text).Where(line => LooksLikeData().IsMatch(line)).TakeLast(LinesJudged)];
        foreach (char separator in ";\t|")
        {
            bool splitsMostLines =
                2 * lines.Count(line => Split(line, separator, trimEnd: false).Length > 1) > lines.Length;
            bool onlyPadsCommas = separator == '\t' && lines.Any(
                line => line.Contains(",\t", StringComparison.Ordinal));
            if (splitsMostLines && !onlyPadsCommas)
            {
                return separator;
            }
        }

        if (lines.All(line => Split(line, ',', trimEnd: false).Length == 1))
        {
            return Blanks;
        }

        string[][] words = [.. lines.Select(line => Split(line, Blanks))];
        if (!words.All(row => row.All(CouldHaveDecimalComma)))
        {
            return ',';
        }

        // What is left is either decimal commas or, on lines such as 12,5, two whole numbers.
        string[]? names = sample
            .Select(line => Split(line.Text.TrimStart('#', '%'), ','))
            .LastOrDefault(cells => cells.Any(ColumnNames.IsKnown));
        if (names is not null)
        {
            return names.Length > 1 ? ',' : Blanks;
        }

        if (words.Any(row => row.Length > 1) || lines.Any(line => !line.Contains(',') || FractionOnly().IsMatch(line)))
        {
            return Blanks;
        }

        if (lines.Any(line => line.TrimEnd().EndsWith(',')))
        {
            return ',';
        }

        int number = sample.First(line => line.Text == lines[0]).Number;
        throw FileError.In(
            path,
            $"'{FileError.Printable(lines[0])}' on line {number} could be one number with a decimal comma or two numbers.",
            $"Add a header row that names the columns, or use a decimal point.");

        static bool CouldHaveDecimalComma(string word) =>
            NumberText.IsNumber(word) && !word.StartsWith(',') && !word.EndsWith(',') && !word.Contains('.');
    }

    /// <summary>The trimmed cells of a line, without their quotes.</summary>
    public static string[] Split(string line, char separator, bool trimEnd = true)
    {
        line = separator == Blanks ? SpacedSign().Replace(line.Replace('\t', ' '), "$1") : line;
        var cells = new List<string>();
        var cell = new StringBuilder();
        bool quoted = false;
        bool bracketed = false;
        foreach (char next in line)
        {
            quoted ^= next == '"';
            bracketed = next == '(' || (bracketed && next != ')');
            if (next == separator && !quoted && !(bracketed && separator is ',' or Blanks))
            {
                Flush();
            }
            else if (next != '"')
            {
                cell.Append(next);
            }
        }

        Flush();
        while (trimEnd && cells is [.., ""])
        {
            cells.RemoveAt(cells.Count - 1);
        }

        return [.. cells];

        void Flush()
        {
            string text = cell.ToString().Trim();
            cell.Clear();
            bool isUnit = text is ['(' or '[', .., ')' or ']'] && !text.Any(char.IsDigit) && !NumberText.IsNumber(text);
            if (separator == Blanks && cells.Count > 0 && isUnit)
            {
                // A unit belongs to the name before it: angle (deg).
                cells[^1] += text;
            }
            else if (separator != Blanks || text.Length > 0)
            {
                cells.Add(text);
            }
        }
    }

    // A label such as "A1" may come first.
    [GeneratedRegex(
        """^("?\w{1,40}"?[,;|\s])?[\s,;|"'=(+-]*(\.?[0-9]|nan|inf(?!o))[^a-df-hk-z]*($|[,;|\t]|nan|inf)""",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex LooksLikeData();

    // No one writes a whole number here as 05, as -0, with an exponent, or with seven digits.
    [GeneratedRegex(@",0[0-9]|^\s*-0,|,[0-9]+[eE]|,[0-9]{7}")]
    private static partial Regex FractionOnly();

    [GeneratedRegex(@"(?<=\S) +([+-]) +")]
    private static partial Regex SpacedSign();
}
