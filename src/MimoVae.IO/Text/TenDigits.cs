using System.Globalization;
using System.Text;

namespace MimoVae.IO;

/// <summary>Writes a number exactly as the format G10 does, and several times as fast where that needs no exponent.</summary>
internal static class TenDigits
{
    private const int Digits = 10;
    private const double Lowest = 1e9;
    private const double Highest = 1e10;

    /// <summary>G10 gives a number below 0.0001 an exponent.</summary>
    private const int MostDecimals = Digits + 3;

    /// <summary>The scaled number is off by at most 1e-6. Further than this from a half, it rounds as the exact one does.</summary>
    private const double Doubtful = 1e-4;

    public static void Append(StringBuilder text, double value)
    {
        // Every power of ten that is reached here is exact.
        double magnitude = Math.Abs(value);
        double power = 1;
        int decimals = 0;
        while (magnitude * power < Lowest && decimals < MostDecimals)
        {
            power *= 10;
            decimals++;
        }

        double scaled = magnitude * power;
        double rounded = Math.Round(scaled);
        if (scaled >= Lowest && rounded < Highest && Math.Abs(scaled - rounded) < 0.5 - Doubtful)
        {
            AppendFixed(text, value < 0, (ulong)(long)rounded, decimals);
        }
        else
        {
            text.Append(CultureInfo.InvariantCulture, $"{value:G10}");
        }
    }

    /// <summary>Writes digits/10^decimals, without zeros at the end of its fraction.</summary>
    private static void AppendFixed(StringBuilder text, bool isNegative, ulong digits, int decimals)
    {
        while (decimals > 0 && digits % 10 == 0)
        {
            digits /= 10;
            decimals--;
        }

        // The letters are written from the last to the first.
        Span<char> letters = stackalloc char[MostDecimals + "-0.".Length];
        int start = letters.Length;
        for (int place = 0; place <= decimals || digits > 0; place++)
        {
            if (place == decimals && decimals > 0)
            {
                letters[--start] = '.';
            }

            letters[--start] = (char)('0' + (digits % 10));
            digits /= 10;
        }

        if (isNegative)
        {
            letters[--start] = '-';
        }

        text.Append(letters[start..]);
    }
}
