using System.Globalization;
using MimoVae.Channels;

namespace MimoVae.Evaluation;

/// <summary>
/// Writes a table of results, the same in every locale, with the format's version as its last column.
/// </summary>
internal static class ResultsCsv
{
    private const int Version = 1;

    public static void Write(string path, IEnumerable<IEnumerable<(string Name, object? Value)>> rows) => AtomicFile.Write(path, stream =>
    {
        using var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
        foreach ((int index, var row) in rows.Select(row => row.Append((Name: "version", Value: Version)).ToArray()).Index())
        {
            if (index == 0)
            {
                writer.WriteLine(string.Join(',', row.Select(column => column.Name)));
            }

            writer.WriteLine(string.Join(',', row.Select(column => Field(column.Value))));
        }
    });

    private static string? Field(object? value) => value switch
    {
        double number => double.IsNaN(number) ? "" : number.ToString("G6", CultureInfo.InvariantCulture),

        // A spreadsheet would run text that starts like a formula.
        string and ['=' or '+' or '-' or '@' or '\t' or '\r', ..] => Field($"'{value}"),
        string text when text.AsSpan().IndexOfAny(",;\"\r\n") >= 0 => $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"",
        _ => Convert.ToString(value, CultureInfo.InvariantCulture),
    };
}
