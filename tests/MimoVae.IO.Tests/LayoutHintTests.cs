using System.Numerics;
using MathNet.Numerics.Distributions;
using MimoVae.Channels;

namespace MimoVae.IO.Tests;

/// <summary>A hint at another layout must come when that fits far better, and be rare on files that were read right.</summary>
public class LayoutHintTests : FolderTests
{
    private static readonly int Scenes = int.TryParse(Environment.GetEnvironmentVariable("MIMOVAE_HINT_SCENES"), out int scenes) ? scenes : 100;

    private readonly Random _random = new(1);

    public enum Signal
    {
        Noise,
        White,
        Narrow,
        Tone,
    }

    [Test]
    public void NumPy_files_in_the_default_order_rarely_get_a_hint([Values] Signal signal, [Values] bool calibrated)
    {
        double rate = Rate(() =>
        {
            int elements = Pick(2, 3, 4, 6, 8, 16, 32, 64);
            int snapshots = Pick(1, 2, 3, 4, 8, 16, 40, 100, 400);
            int captures = Pick(1, 1, 3, 20);
            Complex[][][] samples = Scene(signal, captures, elements, snapshots, Pick(-10, 0, 10, 30), calibrated);
            long[] shape = captures == 1 ? [elements, snapshots] : [captures, elements, snapshots];
            return CaptureFile.Open(Folder.WriteNpy("<c8", shape, samples.SelectMany(rows => rows.SelectMany(row => row)).Parts()));
        });

        // A slow signal on an uncalibrated array is, sample for sample, a line that was read the wrong way round.
        bool canTell = calibrated || signal is Signal.Noise or Signal.White;
        Assert.That(rate, Is.LessThanOrEqualTo(canTell ? 0.01 : 0.08));
    }

    [Test]
    public void Snapshots_that_were_taken_for_elements_get_a_hint()
    {
        double rate = Rate(() =>
        {
            int elements = Pick(3, 4, 8, 16);
            int snapshots = Pick(30, 64, 200);
            int captures = Pick(1, 5);
            Complex[][][] samples = Scene(Signal.White, captures, elements, snapshots, Pick(10, 20), calibrated: true);
            long[] shape = captures == 1 ? [snapshots, elements] : [captures, snapshots, elements];
            return CaptureFile.Open(Folder.WriteNpy("<c8", shape, samples.SelectMany(Interleave).Parts()));
        });
        Assert.That(rate, Is.GreaterThan(0.85));
    }

    [Test]
    public void Interleaved_raw_files_rarely_get_a_hint([Values] Signal signal) =>
        Assert.That(Rate(() => OpenRaw(signal, Pick(-10, 0, 10, 30), Interleave)), Is.LessThanOrEqualTo(0.01));

    [Test]
    public void Raw_channels_one_after_another_get_a_hint([Values(Signal.White, Signal.Narrow, Signal.Tone)] Signal signal) =>
        Assert.That(Rate(() => OpenRaw(signal, Pick(10, 20), rows => rows.SelectMany(row => row))), Is.GreaterThan(0.8));

    [Test]
    public void Raw_frames_of_channels_get_a_hint_at_captures()
    {
        Complex[][][] samples = Scene(Signal.White, captures: 6, elements: 5, snapshots: 512, snrDb: 10, calibrated: false);
        string path = Folder.Write("rx.cf32", [.. samples.SelectMany(rows => rows.SelectMany(row => row)).Parts().SelectMany(BitConverter.GetBytes)]);
        var options = new CaptureFileOptions { Elements = 5, Snapshots = 512 };

        Assert.That(CaptureFile.Open(path, options).Warnings, Has.One.Contains("--layout capture,element,snapshot"));
        Assert.That(CaptureFile.Open(path, options with { Layout = "se" }).Warnings, Is.Empty);
    }

    [Test]
    public void No_real_recording_gets_a_hint_whole_in_single_captures_or_as_raw_samples(
        [Values("mmwave60/line6", "mmwave60/planar32", "ble/planar16", "wifi/first", "wifi/second", "lofar/root")] string name)
    {
        string path = TestData.Find($"{name}.npy");
        CaptureFile whole = CaptureFile.Open(path);
        Capture[] captures = [.. whole];
        Capture[] some = [.. captures.Where((_, index) => index % Math.Max(1, captures.Length / Scenes) == 0)];
        int hints = some.Count(capture =>
            CaptureFile.Open(Folder.WriteNpy("<c8", [capture.Elements, capture.Snapshots], new[] { capture }.Flatten().Parts())).Warnings.Count > 0);
        IEnumerable<Complex> interleaved = captures.SelectMany(capture => capture.ToMatrix().ToColumnMajorArray());
        string raw = Folder.Write("rx.cf32", [.. interleaved.Parts().SelectMany(BitConverter.GetBytes)]);

        TestContext.Out.WriteLine($"RATE {name}: {hints} of {some.Length} single captures");
        Assert.That(whole.Warnings, Is.Empty);
        Assert.That(hints, Is.LessThanOrEqualTo(some.Length / 100));
        Assert.That(CaptureFile.Open(raw, new() { Elements = whole.Elements, Snapshots = whole.Snapshots }).Warnings, Is.Empty);
    }

    private static IEnumerable<Complex> Interleave(Complex[][] rows) => rows[0].SelectMany((_, snapshot) => rows.Select(row => row[snapshot]));

    private static double Rate(Func<CaptureFile> open)
    {
        int hints = Enumerable.Range(0, Scenes).Count(_ => open().Warnings.Count > 0);
        TestContext.Out.WriteLine($"RATE {TestContext.CurrentContext.Test.Name}: {hints} of {Scenes}");
        return (double)hints / Scenes;
    }

    private CaptureFile OpenRaw(Signal signal, double snrDb, Func<Complex[][], IEnumerable<Complex>> order)
    {
        int elements = Pick(2, 4, 5, 8);
        Complex[][] rows = Scene(signal, captures: 1, elements, Pick(1000, 2048), snrDb, calibrated: Pick(true, false))[0];
        string path = Folder.Write("rx.cf32", [.. System.Runtime.InteropServices.MemoryMarshal.AsBytes(order(rows).Parts().ToArray().AsSpan())]);
        return CaptureFile.Open(path, new() { Elements = elements });
    }

    private T Pick<T>(params T[] choices) => choices[_random.Next(choices.Length)];

    private Complex Gaussian() => new Complex(Normal.Sample(_random, 0, 1), Normal.Sample(_random, 0, 1)) / Math.Sqrt(2);

    private Complex RandomPhase() => Complex.FromPolarCoordinates(1, Math.Tau * _random.NextDouble());

    /// <summary>One to three users on a line, indexed by capture, element and snapshot. Uncalibrated elements have any phase.</summary>
    private Complex[][][] Scene(Signal signal, int captures, int elements, int snapshots, double snrDb, bool calibrated)
    {
        int users = signal == Signal.Noise ? 0 : Math.Min(Pick(1, 1, 2, 3), elements - 1);
        Complex[] responses = [.. Enumerable.Range(0, elements).Select(_ => calibrated ? 1 : RandomPhase())];
        double noise = Math.Pow(10, -snrDb / 20);
        return [.. Enumerable.Range(0, captures).Select(_ => OneCapture())];

        Complex[][] OneCapture()
        {
            Complex[][] rows = [.. responses.Select(_ => Enumerable.Range(0, snapshots).Select(_ => noise * Gaussian()).ToArray())];
            for (int user = 0; user < users; user++)
            {
                Complex step = RandomPhase();
                Complex[] gains = Gains(signal, snapshots);
                foreach ((int element, Complex[] row) in rows.Index())
                {
                    Complex response = responses[element] * Complex.Pow(step, element);
                    for (int snapshot = 0; snapshot < snapshots; snapshot++)
                    {
                        row[snapshot] += response * gains[snapshot];
                    }
                }
            }

            return rows;
        }
    }

    private Complex[] Gains(Signal signal, int snapshots)
    {
        double memory = signal switch { Signal.White => 0, Signal.Narrow => 0.9, _ => 1 };
        Complex turn = RandomPhase();
        var gains = new Complex[snapshots];
        gains[0] = RandomPhase();
        for (int snapshot = 1; snapshot < snapshots; snapshot++)
        {
            gains[snapshot] = (memory * turn * gains[snapshot - 1]) + (Math.Sqrt(1 - (memory * memory)) * Gaussian());
        }

        return gains;
    }
}
