namespace MimoVae.Benchmarks;

/// <summary>Hands out inputs in turn, so that neither the caches nor the branch predictor learn one of them.</summary>
internal sealed class Rotation<T>(T[] items)
{
    private int _index;

    public IReadOnlyList<T> Items => items;

    public T Next() => items[_index = _index + 1 == items.Length ? 0 : _index + 1];

    public Rotation<TResult> Select<TResult>(Converter<T, TResult> convert) => new(Array.ConvertAll(items, convert));
}
