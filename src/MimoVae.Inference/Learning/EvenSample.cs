namespace MimoVae.Inference;

/// <summary>Thins a list evenly, so that a recording's start and end are both represented.</summary>
internal static class EvenSample
{
    public static T[] Take<T>(IReadOnlyList<T> items, int most)
    {
        int count = Math.Min(most, items.Count);
        return [.. Enumerable.Range(0, count).Select(i => items[(int)((long)i * items.Count / count)])];
    }
}
