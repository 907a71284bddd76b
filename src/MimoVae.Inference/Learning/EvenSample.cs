namespace MimoVae.Inference;

/// <summary>Thins a sequence evenly, so that a recording's start and end are both represented.</summary>
internal static class EvenSample
{
    /// <summary>Enumerates once, and never holds more than twice <paramref name="most"/> items.</summary>
    public static T[] Take<T>(IEnumerable<T> items, int most)
    {
        var kept = new List<T>();
        long index = 0;
        long every = 1;
        foreach (T item in items)
        {
            if (index++ % every == 0)
            {
                kept.Add(item);
            }

            if (kept.Count == 2 * most)
            {
                kept = [.. kept.Where((_, place) => place % 2 == 0)];
                every *= 2;
            }
        }

        int count = Math.Min(most, kept.Count);
        return [.. Enumerable.Range(0, count).Select(i => kept[(int)((long)i * kept.Count / count)])];
    }
}
