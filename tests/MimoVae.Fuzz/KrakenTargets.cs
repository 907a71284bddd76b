using MimoVae.IO;
using MimoVae.Tests;

namespace MimoVae.Fuzz;

/// <summary>The reader of KrakenSDR's frames: as a finished recording, as a stream, and with a sub-band.</summary>
internal static class KrakenTargets
{
    public static IEnumerable<Target> All()
    {
        var frame = new TestFrame { Channels = 2, Samples = 64 };
        TestFrame[] mixed = [frame, frame with { Kind = 1, Samples = 0 }, frame with { Kind = 3, Samples = 8 }, frame with { Number = 3 }];
        Seed[] seeds = [new("a.iqf", frame.ToBytes()), new("b.iqf", TestFrame.Join(mixed.Select(each => each.ToBytes())))];
        return
        [
            new("kraken", seeds, path => Targets.ReadCaptures(path, new())),
            new("kraken-stream", seeds, path => ReadStream(path, new())),
            new("kraken-band", seeds, path => ReadStream(path, new() { BandwidthHz = 1e6 })),
        ];
    }

    private static void ReadStream(string path, CaptureFileOptions format)
    {
        try
        {
            using CaptureStream stream = CaptureStream.OpenAsync(path, format).GetAwaiter().GetResult();
            _ = stream.WithGaps().ToBlockingEnumerable().Count();
        }
        catch (ArgumentException misfit) when (misfit.Message.Contains("band"))
        {
            // A changed sample rate or length need not suit the sub-band, and saying so is the right answer.
        }
    }
}
