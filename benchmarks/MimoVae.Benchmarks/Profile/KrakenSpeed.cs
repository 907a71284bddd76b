using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.IO;
using MimoVae.Tests;

namespace MimoVae.Benchmarks;

/// <summary>
/// Default KrakenSDR frames from a stand-in server on loopback to bearings in a file, as fast as they go. The time is the
/// processor time of all threads together, the server's included, so it is what one core would need.
/// </summary>
internal static class KrakenSpeed
{
    private const double BandwidthHz = 12_500;
    private const int Rows = 10;

    private static readonly Transmitter s_wanted = new(BearingDegrees: 135, OffsetHz: 300e3, Amplitude: 0.05);
    private static readonly Transmitter s_neighbour = new(BearingDegrees: 20, OffsetHz: 312.5e3, Amplitude: 5);
    private static readonly TestFrame s_frame = new() { Samples = 1 << 20, Transmitters = [s_wanted, s_neighbour], Noise = 1 };

    public static int Print(int frames)
    {
        byte[] bytes = s_frame.ToBytes();
        using var server = new StandInServer(peer => Serve(peer, bytes, frames));
        var format = new CaptureFileOptions { BandwidthHz = BandwidthHz, BandOffsetHz = s_wanted.OffsetHz };
        var options = new CaptureStreamOptions { RetryFor = TimeSpan.Zero, MaximumDelay = Timeout.InfiniteTimeSpan };
        string path = Path.Combine(Path.GetTempPath(), $"{Path.GetRandomFileName()}.csv");

        TimeSpan start = Environment.CpuUsage.TotalTime;
        using CaptureStream stream = CaptureStream.OpenAsync(server.Kraken, format, options).GetAwaiter().GetResult();
        double radius = AntennaArray.ToWavelengths(s_frame.RadiusMetres, stream.CarrierFrequencyHz!.Value);
        AntennaArray array = AntennaArray.Circular(stream.Elements, radius, clockwise: true).ForBearings();
        var estimator = new MaximumLikelihoodEstimator(array, users: 1);

        Console.WriteLine("| frames | processor time a frame | times real time | resident memory | live objects | bearing |");
        Console.WriteLine("|---|---|---|---|---|---|");
        using (var results = new LiveResultWriter(path, array))
        {
            foreach (StreamedCapture item in stream.WithGaps().ToBlockingEnumerable())
            {
                ChannelEstimate estimate = estimator.Estimate(item.Capture!);
                results.Write(item, estimate);
                if ((item.Index + 1) % Math.Max(1, frames / Rows) == 0)
                {
                    PrintRow(item.Index + 1, Environment.CpuUsage.TotalTime - start, estimate);
                }
            }
        }

        File.Delete(path);
        return 0;
    }

    private static void Serve(Peer peer, byte[] frame, int frames)
    {
        for (uint number = 0; number < frames; number++)
        {
            peer.AwaitRequest();
            peer.Send(TestFrame.Patched(frame, TestFrame.NumberAt, number));
        }

        peer.AwaitRequest();
    }

    /// <summary>The times are means from the start. The resident memory is read before the collection that counts live objects.</summary>
    private static void PrintRow(long frames, TimeSpan processorTime, ChannelEstimate estimate)
    {
        double secondsPerFrame = processorTime.TotalSeconds / frames;
        double realSeconds = s_frame.Samples / s_frame.RateHz;
        long resident = Environment.WorkingSet;
        long live = GC.GetTotalMemory(forceFullCollection: true);
        Console.WriteLine(
            $"| {frames:N0} | {1e3 * secondsPerFrame:F1} ms | {realSeconds / secondsPerFrame:F1} | {resident / 1e6:F0} MB "
            + $"| {live / 1e6:F1} MB | {estimate.Users[0].Direction.Bearing.Degrees:F2}° |");
    }
}
