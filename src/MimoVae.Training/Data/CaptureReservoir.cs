using System.Runtime.InteropServices;
using MimoVae.Channels;
using MimoVae.Inference;

namespace MimoVae.Training;

/// <summary>A uniform random sample of a stream of captures, read once, in bounded memory.</summary>
internal sealed class CaptureReservoir
{
    public const long BytesPerSample = 2 * sizeof(float);

    /// <summary>The memory for the captures where no number of them is set.</summary>
    public const long MostBytes = 1L << 30;

    private const int MostCaptures = 100_000;
    private const int CapturesPerReport = 4096;

    private CaptureReservoir((Capture Capture, long Position)[] kept, long read, long allZero)
    {
        Captures = Array.ConvertAll(kept, item => item.Capture);
        Positions = Array.ConvertAll(kept, item => item.Position);
        Checksums = Array.ConvertAll(Captures, ChecksumOf);
        Read = read;
        AllZero = allZero;
    }

    /// <summary>The sample, in random order.</summary>
    public Capture[] Captures { get; private set; }

    /// <summary>Where each of them stood in the stream.</summary>
    public long[] Positions { get; private set; }

    /// <summary>Each one's checksum as it was read. Learned offsets, whose last digits depend on the processor, do not enter.</summary>
    public uint[] Checksums { get; private set; }

    /// <summary>The number of captures in the stream.</summary>
    public long Read { get; }

    /// <summary>How many of them were all zeros, and so left out.</summary>
    public long AllZero { get; }

    /// <summary>Reads the stream. Without a limit, the samples alone are held to <see cref="MostBytes"/>.</summary>
    public static CaptureReservoir Fill(
        IEnumerable<Capture> source,
        AntennaArray array,
        int? limit,
        int seed,
        Action<long> report,
        CancellationToken cancellationToken)
    {
        var random = new SeededRandom(seed);
        var kept = new List<(Capture Capture, long Position)>();
        int capacity = limit ?? MostCaptures;
        long read = 0;
        long allZero = 0;
        long bytes = 0;
        foreach (Capture capture in source)
        {
            cancellationToken.ThrowIfCancellationRequested();
            Check(capture, array, read);
            long position = read++;
            if (ExactSamples.AreAllZero(capture.Samples))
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
                kept.RemoveAt(kept.Count - 1);
                capacity = kept.Count;
            }

            if (read % CapturesPerReport == 0)
            {
                report(read);
            }
        }

        (Capture Capture, long Position)[] shuffled = [.. kept];
        random.Shuffle(shuffled.AsSpan());
        return new CaptureReservoir(shuffled, read, allZero);
    }

    public static long SizeOf(Capture capture) => BytesPerSample * capture.Samples.Length;

    public static uint ChecksumOf(Capture capture) => Container.Checksum(MemoryMarshal.AsBytes(capture.Samples));

    /// <summary>Takes the calibration's DC offsets off the captures, one by one so that the sample is never held twice.</summary>
    public void RemoveOffsets(AntennaArray array)
    {
        for (int i = 0; i < Captures.Length; i++)
        {
            Captures[i] = array.WithoutOffsets(Captures[i]);
        }
    }

    /// <summary>
    /// Lets go of the captures that do not fit in memory. The order is random, so the first ones are a uniform sample
    /// too.
    /// </summary>
    /// <param name="mostBytes">The memory.</param>
    /// <param name="bytesFor">What a capture takes, with all that is made from it.</param>
    public void ShrinkTo(long mostBytes, Func<Capture, long> bytesFor)
    {
        long bytes = 0;
        for (int i = 0; i < Captures.Length; i++)
        {
            bytes += bytesFor(Captures[i]);
            if (bytes > mostBytes)
            {
                Captures = Captures[..i];
                Positions = Positions[..i];
                Checksums = Checksums[..i];
                return;
            }
        }
    }

    private static void Check(Capture capture, AntennaArray array, long position)
    {
        if (capture is null)
        {
            throw new ArgumentException($"Capture {position} is null.");
        }

        if (capture.Elements != array.Elements)
        {
            throw new ArgumentException(
                $"Capture {position} has {capture.Elements} elements but the array has {array.Elements}. "
                + "Check that its rows are elements and its columns snapshots, and that it comes from this array.");
        }
    }
}
