using System.Text.RegularExpressions;

namespace MimoVae.IO;

/// <summary>Recognises the names that people give the columns of a table.</summary>
internal static partial class ColumnNames
{
    /// <summary>A name in lower case without its punctuation, so that "Angle (deg)" and angle_deg are one.</summary>
    public static string Normalise(string name) =>
        string.Concat(name.Where(char.IsAsciiLetterOrDigit)).ToLowerInvariant();

    public static bool IsKnown(string name) => Known().IsMatch(Normalise(name)) || Part(name) is not null;

    /// <summary>Whether a column numbers or dates the rows, and so holds no measurement.</summary>
    public static bool IsCounter(string name) => Counter().IsMatch(Normalise(name));

    /// <summary>For a column such as I0, ch3_q or imag_2, the element's label and the part's name.</summary>
    public static (string Element, string Part)? Part(string name)
    {
        Match match = PartColumn().Match(name.ToLowerInvariant());
        return match.Success ? (Normalise(match.Groups["element"].Value), match.Groups["part"].Value) : null;
    }

    [GeneratedRegex("^(capture|user|track|element|snapshot|u[xy]"
        + "|(angle|azimuth|az|aoa|doa|theta|elevation|el)(deg|degrees|rad|radians)?"
        + "|[xyz](m|cm|mm|wl|wavelengths?|lambda)?)$")]
    private static partial Regex Known();

    [GeneratedRegex("^(|unnamed0|index|idx|id|n|no|row|t|time|times|timestamp|sample|snapshot|element|antenna|capture)$")]
    private static partial Regex Counter();

    [GeneratedRegex(@"^(?:(?<part>i|q|re|im|real|imag|imaginary)(?<element>[^a-z].{0,40})?"
        + @"|(?<element>.{0,40}[^a-z])(?<part>i|q|re|im|real|imag|imaginary)\W?)$")]
    private static partial Regex PartColumn();
}
