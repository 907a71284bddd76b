using System.Runtime.CompilerServices;
using MimoVae.Channels;
using MimoVae.IO;

namespace LiveBearings;

/// <summary>Opens the stream of a KrakenSDR, or of a simulated one.</summary>
internal static class Receiver
{
    private const int SimulatedElements = 5;
    private const double SimulatedCarrierHz = 600e6;
    private static readonly TimeSpan s_simulatedInterval = TimeSpan.FromMilliseconds(50);

    public static Task<CaptureStream> OpenAsync(Settings settings, Action<string> warn)
    {
        var options = new CaptureStreamOptions { RetryFor = Timeout.InfiniteTimeSpan, OnWarning = warn };
        if (settings.Source is { } source)
        {
            var band = new CaptureFileOptions { BandwidthHz = settings.BandwidthHz, BandOffsetHz = settings.BandOffsetHz };
            return CaptureStream.OpenAsync(source, band, options);
        }

        AntennaArray circle = Circle(settings, SimulatedElements, SimulatedCarrierHz);
        var format = new CaptureFileOptions { CarrierFrequencyHz = SimulatedCarrierHz };
        return CaptureStream.FromCapturesAsync(Simulate(circle), format, options);
    }

    /// <summary>A KrakenSDR's antennas are numbered clockwise, from the one that points forward.</summary>
    public static AntennaArray Circle(Settings settings, int elements, double carrierHz)
    {
        double radius = AntennaArray.ToWavelengths(settings.RadiusMetres, carrierHz);
        return AntennaArray.Circular(elements, radius, clockwise: true).ForBearings();
    }

    /// <summary>One source circles, one swings to and fro, and one comes and goes.</summary>
    private static async IAsyncEnumerable<Capture> Simulate(
        AntennaArray array, [EnumeratorCancellation] CancellationToken stop = default)
    {
        CaptureSimulator simulator = CaptureSimulator.For(array).WithSnapshots(32).WithSnrDb(-3).WithTrajectories(
            capture => At(20 + (0.2 * capture)),
            capture => At(250 + (45 * Math.Sin(capture / 120.0))),
            capture => capture % 600 < 400 ? At(170 - (0.1 * capture)) : null);
        using var clock = new PeriodicTimer(s_simulatedInterval);
        foreach (SimulatedCapture scene in simulator.Simulate(int.MaxValue))
        {
            await clock.WaitForNextTickAsync(stop);
            yield return scene.Capture;
        }

        static Direction At(double degrees) => Direction.FromBearing(Angle.FromDegrees(degrees));
    }
}
