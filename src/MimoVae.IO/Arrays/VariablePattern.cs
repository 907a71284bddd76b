using System.IO.Enumeration;
using System.Text.RegularExpressions;

namespace MimoVae.IO;

/// <summary>A variable's name with wildcards: * for any text, and ? for one character.</summary>
internal static partial class VariablePattern
{
    private const int LongestNumber = 40;

    public static bool HasWildcards(string name) => name.AsSpan().ContainsAny('*', '?');

    /// <summary>As in a plain name, a dot and a slash both part a struct or group from its member.</summary>
    public static bool Matches(string pattern, string name) =>
        FileSystemName.MatchesSimpleExpression(pattern.Replace('/', '.'), name.Replace('/', '.'), ignoreCase: false);

    /// <summary>Sorts by name, with numbers taken by their value: frame_2 comes before frame_10.</summary>
    public static NumericArray[] InNaturalOrder(IEnumerable<NumericArray> arrays) =>
        [.. arrays.OrderBy(array => WithPaddedNumbers(array.Name), StringComparer.Ordinal)];

    public static string WithPaddedNumbers(string name) =>
        Number().Replace(name, number => number.Value.PadLeft(LongestNumber, '0'));

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Number();
}
