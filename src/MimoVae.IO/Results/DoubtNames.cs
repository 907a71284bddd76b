using System.Text.Json;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>The words for an estimate's doubts in result files, such as <c>at_sector_edge</c>.</summary>
internal static class DoubtNames
{
    /// <summary>Joins the words in one cell. No table takes it for a separator of columns.</summary>
    public const char Separator = '+';

    private static readonly (Doubts Doubt, string Name)[] All =
    [
        .. Enum.GetValues<Doubts>()
            .Where(doubt => doubt != Doubts.None)
            .Select(doubt => (doubt, JsonNamingPolicy.SnakeCaseLower.ConvertName(doubt.ToString()))),
    ];

    public static IEnumerable<string> Of(Doubts doubts) => doubts == Doubts.None
        ? []
        : All.Where(entry => doubts.HasFlag(entry.Doubt)).Select(entry => entry.Name);

    /// <summary>A word that this release does not know is passed over, so that a later one can add doubts.</summary>
    public static Doubts Parse(IEnumerable<string?> names) => names
        .Select(name => Array.Find(All, entry => entry.Name.Equals(name?.Trim(), StringComparison.OrdinalIgnoreCase)))
        .Aggregate(Doubts.None, (doubts, entry) => doubts | entry.Doubt);

    /// <summary>The known doubts in the sum of their codes; null if the number is no such sum.</summary>
    public static Doubts? FromCode(double code) => code is >= 0 and <= int.MaxValue && double.IsInteger(code)
        ? Parse(Of((Doubts)(int)code))
        : null;
}
