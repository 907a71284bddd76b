using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// Named single-precision tensors in row-major order, sorted by name so that equal sets give equal files.
/// </summary>
internal sealed class TensorSet() : SortedDictionary<string, (int[] Shape, float[] Values)>(StringComparer.Ordinal)
{
    /// <summary>The values of a tensor that must exist, have this shape, and be finite.</summary>
    public float[] Require(string name, ReadOnlySpan<int> shape)
    {
        (int[] actual, float[] values) = Find(name);
        if (!shape.SequenceEqual(actual))
        {
            throw Mismatch($"'{name}' is shaped [{string.Join(", ", actual)}] and not [{string.Join(", ", shape.ToArray())}]");
        }

        return values.All(float.IsFinite) ? values : throw Mismatch($"'{name}' holds NaN or infinity");
    }

    /// <summary>A network's width: the length of its first layer's bias.</summary>
    public int Width(string bias, int most)
    {
        int length = Find(bias).Values.Length;
        return length > 0 && length <= most ? length : throw Mismatch($"'{bias}' must hold 1 to {most} values");
    }

    private static MimoVaeFormatException Mismatch(string cause) =>
        new($"The weights do not match the model's description: {cause}. Train the model again.");

    private (int[] Shape, float[] Values) Find(string name) =>
        TryGetValue(name, out (int[] Shape, float[] Values) tensor) ? tensor : throw Mismatch($"'{name}' is missing");
}
