using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Lists the layouts that an array's shape allows, for a user who has to choose one.</summary>
internal static class PlausibleLayouts
{
    private const int MostListed = 24;

    /// <summary>Whether so many elements can be an array's, and are the known number if there is one.</summary>
    public static bool Suits(long count, int? elements) =>
        count is >= 2 and <= Limits.Elements && count == (elements ?? count);

    /// <summary>A sentence that lists the layouts, after a space; empty if there are none.</summary>
    public static string Hint(NumericArray array, int? elements) =>
        All(array, elements).Any() ? $" Its shape allows {List(array, elements, first: [])}." : "";

    public static string List(NumericArray array, int? elements, string[] first)
    {
        string[] layouts = [.. first.Union(All(array, elements)).Take(MostListed + 1)];
        IEnumerable<string> described = layouts.Take(MostListed).Select(letters => elements is null
            ? $"{CaptureLayout.Describe(letters)} ({CaptureLayout.CountElements(letters, array.Shape)} elements)"
            : CaptureLayout.Describe(letters));
        return string.Join(" or ", described) + (layouts.Length > MostListed ? " and more" : "");
    }

    /// <summary>
    /// The elements are one axis or, if their number is known, two axes with that product. Any one of the other axes
    /// may be the snapshots, and the rest count captures. The likeliest come first: those with the snapshots last.
    /// </summary>
    public static IEnumerable<string> All(NumericArray array, int? elements)
    {
        string parts = !array.IsComplex && CaptureLayout.HoldsComplexValues(array) ? "q" : "";
        long[] shape = [.. array.Shape.SkipLast(parts.Length)];
        int[] lastFirst = [.. Enumerable.Range(0, shape.Length).Reverse()];
        IEnumerable<int[]> singles =
            lastFirst.Where(axis => Suits(shape[axis], elements)).Select(axis => new[] { axis });
        IEnumerable<int[]> pairs =
            from second in lastFirst
            from first in lastFirst
            where first < second && shape[first] > 1 && shape[second] > 1 && shape[first] * shape[second] == elements
            select new[] { first, second };

        return
            from elementAxes in singles.Concat(pairs)
            from snapshotAxis in lastFirst.Except(elementAxes).DefaultIfEmpty(-1)
            orderby snapshotAxis descending
            select string.Concat(shape.Select((_, axis) => elementAxes.Contains(axis) ? 'e' : axis == snapshotAxis ? 's' : 'c')) + parts;
    }
}
