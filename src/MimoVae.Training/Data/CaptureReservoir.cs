using MimoVae.Channels;

namespace MimoVae.Training;

/// <summary>A uniform random sample of a stream of captures, read once, in bounded memory.</summary>
/// <param name="Captures">The sample, in random order.</param>
/// <param name="Positions">Where each of them stood in the stream.</param>
/// <param name="Read">The number of captures in the stream.</param>
/// <param name="AllZero">How many of them were all zeros, and so left out.</param>
internal sealed record CaptureReservoir(Capture[] Captures, long[] Positions, long Read, long AllZero)
{
    /// <summary>The memory for samples where no number of captures is set.</summary>
    private const long MostBytes = 1L << 30;
    private const int MostCaptures = 100_000;

    public static CaptureReservoir Fill(IEnumerable<Capture> source, AntennaArray array, int? limit, int seed, Action<long> report, CancellationToken cancellationToken)
    {
        var random = new SeededRandom(seed);
        var kept = new List<(Capture Capture, long Position)>();
        long read = 0, allZero = 0, bytes = 0;
        int capacity = limit ?? MostCaptures;
        foreach (Capture capture in source)
        {
            cancellationToken.ThrowIfCancellationRequested();
            Check(capture, array, read);
            long position = read++;
            if (IsAllZero(capture))
            {
                allZero++;
            }
            else if (kept.Count < capacity)
            {
                kept.Add((capture, position));
                bytes += SizeOf(capture);
            }
            else if (random.NextUniform(0, read - allZero) is var slot && slot < capacity)
            {
                bytes += SizeOf(capture) - SizeOf(kept[(int)slot].Capture);
                kept[(int)slot] = (capture, position);
            }

            while (limit is null && bytes > MostBytes)
            {
                int evicted = random.NextIndex(kept.Count);
                bytes -= SizeOf(kept[evicted].Capture);
                kept[evicted] = kept[^1];
                kept.RemoveAt(capacity = kept.Count - 1);
            }

            if (read % 4096 == 0)
            {
                report(read);
            }
        }

        (Capture Capture, long Position)[] shuffled = [.. kept];
        random.Shuffle(shuffled.AsSpan());
        return new([.. shuffled.Select(item => item.Capture)], [.. shuffled.Select(item => item.Position)], read, allZero);
    }

    private static void Check(Capture capture, AntennaArray array, long position)
    {
        if (capture?.Elements != array.Elements)
        {
            throw new ArgumentException(capture is null
                ? $"Capture {position} is null."
                : $"Capture {position} has {capture.Elements} elements but the array has {array.Elements}. Check that its rows are elements and its columns snapshots, and that it comes from this array.");
        }
    }

    private static bool IsAllZero(Capture capture)
    {
        foreach (var sample in capture.Samples)
        {
            if (sample.Real != 0 || sample.Imaginary != 0)
            {
                return false;
            }
        }

        return true;
    }

    private static long SizeOf(Capture capture) => 8L * capture.Samples.Length;
}
