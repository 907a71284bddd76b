using System.Text;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Words the errors that several readers share.</summary>
internal static class FileError
{
    public static MimoVaeFormatException In(string path, FormattableString problem, Exception? cause = null) =>
        new($"'{path}': {FormattableString.Invariant(problem)}", cause);

    /// <summary>The same with the advice as a sentence of its own.</summary>
    public static MimoVaeFormatException In(
        string path, FormattableString problem, FormattableString advice, Exception? cause = null) =>
        In(path, $"{FormattableString.Invariant(problem)} {FormattableString.Invariant(advice)}", cause);

    public static MimoVaeFormatException Damaged(string path, FormattableString detail, Exception? cause = null) =>
        In(
            path,
            $"the file is damaged: {FormattableString.Invariant(detail).TrimEnd('.')}. Copy or save it again.",
            cause);

    public static MimoVaeFormatException Truncated(string path) =>
        In(path, $"the file is truncated: it ends in the middle of its data. Copy or save it again.");

    public static MimoVaeFormatException Truncated(string path, long needed, long present) =>
        In(
            path,
            $"the file is truncated: its header needs {needed:N0} bytes, and there are {present:N0}. Copy or save it again.");

    /// <summary>The message without the name of the parameter, which means nothing to the owner of a file.</summary>
    public static string Plain(ArgumentException failure) => failure.Message.Split(" (Parameter")[0];

    /// <summary>Text from a file, made short and free of the control characters that a terminal would obey.</summary>
    public static string Printable(string text, int length = 80)
    {
        var printable = new StringBuilder();
        foreach (Rune rune in text.EnumerateRunes().Take(length))
        {
            printable.Append(Rune.IsControl(rune) ? "?" : rune.ToString());
        }

        return printable.Length < text.Length ? $"{printable}…" : printable.ToString();
    }

    /// <summary>The first few of many choices, for a message.</summary>
    public static string List<T>(IEnumerable<T> choices)
    {
        const int MostListed = 12;
        T[] first = [.. choices.Take(MostListed + 1)];
        return string.Join(", ", first.Take(MostListed)) + (first.Length > MostListed ? ", …" : "");
    }
}
