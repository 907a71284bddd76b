namespace MimoVae.IO;

/// <summary>Index arithmetic for arrays whose last axis varies fastest.</summary>
internal static class Axes
{
    public static long[] Strides(long[] shape, long last = 1)
    {
        var strides = new long[shape.Length];
        for (int axis = shape.Length - 1; axis >= 0; axis--)
        {
            strides[axis] = last;
            last *= shape[axis];
        }

        return strides;
    }

    public static long[] Widen(int[] lengths) => Array.ConvertAll(lengths, length => (long)length);

    /// <summary>The sum of index times stride for every combination of indices.</summary>
    public static IEnumerable<long> Offsets(int[] count, long[] strides)
    {
        if (count.Contains(0))
        {
            yield break;
        }

        var index = new int[count.Length];
        long offset = 0;
        for (int axis = 0; axis >= 0;)
        {
            yield return offset;
            for (axis = count.Length - 1; axis >= 0; axis--)
            {
                offset += strides[axis];
                if (++index[axis] < count[axis])
                {
                    break;
                }

                offset -= strides[axis] * count[axis];
                index[axis] = 0;
            }
        }
    }

    /// <summary>The number of values in a shape from a file, which is refused if it is beyond the limits.</summary>
    public static long CountValues(long[] shape, string path)
    {
        if (shape.Length > FileLimits.Axes || shape.Any(length => length < 0))
        {
            throw FileError.Damaged(path, $"an array has a negative length or more than {FileLimits.Axes} axes");
        }

        if (shape.Aggregate(1.0, (product, length) => product * Math.Max(1, length)) > FileLimits.Values)
        {
            throw FileError.Damaged(
                path, $"its header claims an array of {Describe(shape)} values, which is more than the limit of 2^48");
        }

        return shape.Aggregate(1L, (product, length) => product * length);
    }

    public static string Describe(IEnumerable<long> shape) => string.Join('×', shape.DefaultIfEmpty(1));
}
