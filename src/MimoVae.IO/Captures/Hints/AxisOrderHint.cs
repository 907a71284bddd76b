namespace MimoVae.IO;

/// <summary>Notices when the elements of an array lie along another axis than the default layout assumes.</summary>
internal static class AxisOrderHint
{
    // The chosen axis must be at chance, on enough entries that a true line could hardly come out so low.
    private const double MostShareOfChosen = 0.15;
    private const int LeastFreedomOfChosen = 15;

    // The rival must be a good line, and a better one if it has few entries, which can agree by chance.
    private const double MostMisfitOfRival = 0.3;
    private const double MostMisfitForEachFreedom = 0.05;

    // It must also be a line of a signal: noise alone has a coherence of 1.
    private const double LeastCoherenceOfRival = 2.5;

    // A tone on an uncalibrated array also shows no line across the elements, and a perfect one along the snapshots.
    // So something else must be odd: powers too uneven for an array's elements, or far more elements than snapshots.
    private const double LeastUnevenness = 0.45;
    private const int LeastTallness = 10;
    private const int MostElementsOfLongerRival = 64;

    /// <summary>A warning, or null if no rival fits far better.</summary>
    public static string? Find(NumericArray array, LayoutChoice choice)
    {
        long elements = ElementsOf(choice.Letters);
        string[] rivals =
            [.. choice.Rivals.Where(rival => ElementsOf(rival) <= Math.Max(elements, MostElementsOfLongerRival))];
        if (rivals.Length == 0)
        {
            return null;
        }

        LineLikeness chosen = LineLikeness.Of(array, choice.Letters);
        if (chosen is not { Share: < MostShareOfChosen, Freedom: >= LeastFreedomOfChosen })
        {
            return null;
        }

        string[] better =
        [
            .. from rival in rivals
               where chosen.Unevenness > LeastUnevenness || elements >= LeastTallness * ElementsOf(rival)
               where Orders(array, rival).Any(order => FitsALine(array, order))
               select rival,
        ];
        if (better.Length == 0)
        {
            return null;
        }

        IEnumerable<string> described = better
            .SelectMany(rival => Orders(array, rival))
            .Select(rival => $"{CaptureLayout.Describe(rival)} ({ElementsOf(rival)} elements)");
        return $"The samples show no plane wave across these {elements} elements, "
            + $"and a clear one if they are read as {string.Join(" or ", described)}. "
            + "If that is your array, give that layout (--layout). If the chosen layout is right, give it to silence this.";

        long ElementsOf(string layout) => CaptureLayout.CountElements(layout, array.Shape);
    }

    private static bool FitsALine(NumericArray array, string layout)
    {
        LineLikeness line = LineLikeness.Of(array, layout);
        double mostMisfit = Math.Min(MostMisfitOfRival, MostMisfitForEachFreedom * line.Freedom);
        return 1 - line.Share < mostMisfit && line.Coherence > LeastCoherenceOfRival;
    }

    /// <summary>
    /// The layout, and the same with captures and snapshots the other way round. Stacked variables stay captures.
    /// </summary>
    private static string[] Orders(NumericArray array, string layout)
    {
        int captureAxis = layout.LastIndexOf('c');
        if (captureAxis < (array is JoinedArray { IsStacked: true } ? 1 : 0))
        {
            return [layout];
        }

        char[] swapped = [.. layout];
        swapped[captureAxis] = 's';
        swapped[layout.IndexOf('s')] = 'c';
        return [layout, new string(swapped)];
    }
}
