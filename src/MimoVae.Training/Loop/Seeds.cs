namespace MimoVae.Training;

/// <summary>What a random stream is for.</summary>
internal enum RandomStream
{
    Sample,
    Weights,
    Order,
    Noise,
}

/// <summary>
/// Derives each random stream from the seed and the place in the schedule, so that this place is the whole random
/// state.
/// </summary>
internal static class Seeds
{
    public static int For(int seed, RandomStream stream, long index = 0)
    {
        ulong ofStream = Mix(((ulong)(uint)seed << 8) | (uint)stream);

        // The top 31 bits make an int that is not negative.
        return (int)(Mix(ofStream + (ulong)index) >> 33);
    }

    /// <summary>SplitMix64's output function.</summary>
    private static ulong Mix(ulong value)
    {
        value += 0x9E3779B97F4A7C15;
        value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9;
        value = (value ^ (value >> 27)) * 0x94D049BB133111EB;
        return value ^ (value >> 31);
    }
}
