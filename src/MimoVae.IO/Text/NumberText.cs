using System.Globalization;
using System.Numerics;

namespace MimoVae.IO;

/// <summary>Parses one cell as people and programs write numbers: 1.5, 1,5, 1+2i, (1+2j), (1,2), 20°.</summary>
internal static class NumberText
{
    public static bool IsNumber(string cell) => TryParse(cell, out _, out _, out _);

    /// <summary>
    /// Parses a cell, and tells whether it is written as a complex number and which decimal mark it has, if any.
    /// </summary>
    public static bool TryParse(string cell, out Complex value, out bool isComplex, out char decimalMark)
    {
        ReadOnlySpan<char> text = cell.AsSpan().TrimStart("'=").Trim('"').TrimEnd('°').Trim();
        bool bracketed = text is ['(', .., ')'];
        text = bracketed ? text[1..^1].Trim() : text;
        value = default;
        isComplex = text is [.., 'i' or 'j' or 'I' or 'J'];
        bool pair = bracketed && !isComplex && text.Count(',') == 1;
        decimalMark = text.Contains('.') ? '.' : text.Contains(',') && !pair ? ',' : default;
        if (pair)
        {
            isComplex = true;
            return TryParseParts(text[..text.IndexOf(',')], text[(text.IndexOf(',') + 1)..], out value);
        }

        text = decimalMark == ',' ? text.ToString().Replace(',', '.') : text;
        if (!isComplex)
        {
            // Accountants write −5 as (5), so a bracketed real number is not taken for either.
            return !bracketed && TryParseParts(text, "0", out value);
        }

        return TryParseSum(text, out value);
    }

    /// <summary>Parses a number that ends in i or j, such as 2i, 1+2j or 1 - 2*i.</summary>
    private static bool TryParseSum(ReadOnlySpan<char> text, out Complex value)
    {
        if (text.Contains(' ') || text.Contains("+-", StringComparison.Ordinal))
        {
            text = text.ToString().Replace(" + ", "+").Replace(" - ", "-").Replace("+-", "-");
        }

        text = text[..^1].TrimEnd("* ");
        int sign = text.LastIndexOfAny('+', '-');
        if (sign > 0 && text[sign - 1] is 'e' or 'E')
        {
            sign = text[..sign].LastIndexOfAny('+', '-');
        }

        // A lone i or j is a column's name, while 1+i is a number.
        ReadOnlySpan<char> imaginary = text[Math.Max(0, sign)..];
        imaginary = imaginary switch { "+" => "1", "-" => "-1", _ => imaginary };
        return TryParseParts(sign > 0 ? text[..sign] : "0", imaginary, out value);
    }

    private static bool TryParseParts(ReadOnlySpan<char> real, ReadOnlySpan<char> imaginary, out Complex value)
    {
        bool parsed = TryParseReal(real, out double x) & TryParseReal(imaginary, out double y);
        value = new(x, y);
        return parsed;
    }

    private static bool TryParseReal(ReadOnlySpan<char> text, out double value)
    {
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
        {
            return true;
        }

        value = text.Trim().StartsWith('-') ? double.NegativeInfinity : double.PositiveInfinity;
        return text.Trim().TrimStart("+-").Equals("inf", StringComparison.OrdinalIgnoreCase);
    }
}
