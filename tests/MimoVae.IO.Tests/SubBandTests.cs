using System.Numerics;
using System.Runtime.InteropServices;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MimoVae.Channels;
using MimoVae.Inference;

namespace MimoVae.IO.Tests;

public sealed class SubBandTests : FolderTests
{
    private static readonly object[][] Bands =
    [
        [2.4e6, 300e3, 12.5e3], [2.4e6, -1.1e6, 25e3], [1e6, 0.0, 400e3], [48e3, 5e3, 3.3e3], [1e6, -123_456.0, 61e3],
    ];

    [TestCaseSource(nameof(Bands))]
    public void A_tone_in_the_band_keeps_its_amplitude_and_its_distance_from_the_middle(double rate, double offset, double width)
    {
        double reached = SubBand.For(Band(rate, offset, width), null, null).WidthHz;
        Complex32[] output = Filter(rate, offset, width, n => Tone(offset + (0.37 * width), rate, n));

        Assert.That(reached, Is.EqualTo(width).Within(1).Percent);
        double expected = (0.37 * width) + (offset == 0 ? 0 : SubBand.MiddleAwayFromDc * reached);
        Complex start = output[0].ToComplex();
        Assert.That(start.Magnitude, Is.EqualTo(1).Within(1e-3));
        Assert.That(output.Select((y, k) => (y.ToComplex() - (start * Tone(expected, reached, k))).Magnitude), Is.All.LessThan(1e-3));
    }

    [TestCaseSource(nameof(Bands))]
    public void Every_tone_beyond_six_tenths_of_the_width_is_75_dB_down(double rate, double offset, double width)
    {
        double reached = SubBand.For(Band(rate, offset, width), null, null).WidthHz;
        var random = new Random(1);
        for (int trial = 0; trial < 200; trial++)
        {
            // Spread evenly over the logarithm, so that the edge and the first stage's aliases are both tried.
            double nearest = 0.6 * reached;
            double distance = nearest * Math.Pow(rate / 2 / nearest, random.NextDouble()) * (trial % 2 == 0 ? 1 : -1);
            Complex32[] output = Filter(rate, offset, width, n => Tone(offset + distance, rate, n), snapshots: 8);

            Assert.That(20 * Math.Log10(output.Max(y => y.Magnitude)), Is.LessThan(-75), $"{distance} Hz off");
        }
    }

    [TestCase(4.3)]
    [TestCase(40)]
    public void White_noise_gives_independent_snapshots_with_the_band_s_share_of_its_power(double ratio)
    {
        var random = new Random(2);
        Complex32[] output = Filter(ratio, 0.2 * ratio, 1, _ => Noise(random), snapshots: 50_000);

        double power = Correlation(0).Magnitude;
        Assert.That(power * ratio, Is.EqualTo(1).Within(0.02));
        Assert.That(Enumerable.Range(1, 20).Select(lag => Correlation(lag).Magnitude / power), Is.All.LessThan(0.015));

        Complex Correlation(int lag) => output.Zip(output.Skip(lag), (a, b) => (a * b.Conjugate()).ToComplex())
            .Aggregate(Complex.Add) / (output.Length - lag);
    }

    /// <summary>The stronger neighbour is at the mirror image of the offset, where conjugating first would look.</summary>
    [Test]
    public void Intervals_hold_beside_a_neighbour_that_is_40_dB_stronger()
    {
        const int Elements = 4;
        const double Rate = 200e3;
        var random = new Random(3);
        var samples = new Complex32[Elements * 1_601_000];
        for (int i = 0; i < samples.Length; i++)
        {
            (int n, int element) = Math.DivRem(i, Elements);
            Complex wanted = Tone(13e3, Rate, n) * Steering(20, element);
            Complex neighbour = 100 * Tone(-13e3, Rate, n) * Steering(-40, element);
            samples[i] = (Complex32)((0.5 * (wanted + neighbour)) + Noise(random));
        }

        string path = Folder.Write("a.cf32", MemoryMarshal.AsBytes(samples.AsSpan()).ToArray());
        CaptureFileOptions options = Band(Rate, 12.5e3, 12.5e3) with { Elements = Elements, Snapshots = 100, Conjugate = true };
        var estimator = new MaximumLikelihoodEstimator(AntennaArray.UniformLinear(Elements, 0.5), users: 1);
        ChannelEstimate[] estimates = [.. CaptureFile.Open(path, options).Estimate(estimator, threads: 1)];

        double held = estimates.Select(estimate => estimate.Users[0])
            .Average(user => Math.Abs(user.Direction.Azimuth.Degrees - 20) <= 1.96 * user.AzimuthStandardError.Value.Degrees ? 1 : 0);
        TestContext.Out.WriteLine($"{held:P1} of {estimates.Length} intervals hold the truth.");
        Assert.That(estimates, Has.Length.EqualTo(1000));
        Assert.That(held, Is.InRange(0.93, 0.97));
        Assert.That(estimates.Count(estimate => estimate.Doubts.HasFlag(Doubts.CorrelatedSnapshots)), Is.LessThan(10));

        static Complex Steering(double degrees, int element) =>
            Complex.FromPolarCoordinates(1, Math.PI * element * Math.Sin(double.DegreesToRadians(degrees)));
    }

    [Test]
    public void Removing_DC_takes_the_receiver_s_offset_and_not_a_tone_in_the_band_s_middle()
    {
        Complex32[] output = Filter(100, 3, 10, n => 5 + Tone(3, 100, n), snapshots: 1000, removeDc: true);

        Assert.That(output.Select(y => y.Magnitude), Is.All.EqualTo(1).Within(0.01));
    }

    [Test]
    public void A_carrier_in_the_middle_of_a_band_without_DC_is_taken_for_no_fault()
    {
        var frame = new TestFrame { Samples = 60_000, Noise = 1, Transmitters = [new(135, OffsetHz: 300e3), new(20, OffsetHz: 302e3)] };
        CaptureFile file = CaptureFile.Open(Folder.Write("a.iqf", frame.ToBytes()), Band(2.4e6, 300e3, 12.5e3));
        double radius = AntennaArray.ToWavelengths(frame.RadiusMetres, file.CarrierFrequencyHz.Value);
        var estimator = new MaximumLikelihoodEstimator(AntennaArray.Circular(5, radius, clockwise: true).ForBearings(), users: 2);
        ChannelEstimate estimate = estimator.Estimate(file.Single());

        Assert.That(estimate.Users.Select(user => user.Direction.Bearing.Degrees), Is.EqualTo(new[] { 20, 135 }).Within(0.3));
        Assert.That((estimate.Status, estimate.Doubts), Is.EqualTo((FitStatus.Fits, Doubts.None)));
        Assert.That(ReceiverHealth.Check(file), Is.Empty);
    }

    [Test]
    public void Each_capture_of_an_array_is_filtered_by_itself()
    {
        IEnumerable<Complex> values =
            from capture in Enumerable.Range(1, 3) from n in Enumerable.Range(0, 2 * 400) select capture * Tone(10, 100, n);
        CaptureFile file = CaptureFile.Open(Folder.WriteNpy("<c8", [3, 2, 400], values.Parts()), Band(100, 10, 10));

        Assert.That((file.Count, file.Snapshots), Is.EqualTo((3, 20)));
        foreach ((int index, Capture capture) in file.Index())
        {
            Assert.That(capture.Samples.ToArray().Select(y => y.Magnitude), Is.All.EqualTo(index + 1).Within(0.01));
        }
    }

    [Test]
    public void A_SigMF_recording_gives_its_own_sample_rate()
    {
        Folder.Write("a.sigmf-data", [.. Enumerable.Range(0, 4000).Select(number => (byte)number)]);
        string meta = Folder.Write(
            "a.sigmf-meta",
            """{"global":{"core:datatype":"ci8","core:num_channels":2,"core:sample_rate":1e5},"captures":[{"core:sample_start":0,"core:frequency":1e8}]}""");
        CaptureFile file = CaptureFile.Open(meta, new() { BandwidthHz = 1e4, BandOffsetHz = 2e4 });

        Assert.That((file.Single().Snapshots, file.CarrierFrequencyHz), Is.EqualTo((68, 1e8 + 2e4)));
    }

    [TestCase(null, 0, 10.0, "--sample-rate")]
    [TestCase(100.0, 0, 90.0, "bandwidth must be from")]
    [TestCase(100.0, 46, 10.0, "reaches beyond")]
    [TestCase(100.0, double.NaN, 10.0, "reaches beyond")]
    [TestCase(100.0, 5, null, "--bandwidth")]
    [TestCase(100.0, 0, -1.0, "positive")]
    public void A_band_that_cannot_be_is_refused(double? rate, double offset, double? width, string cause)
    {
        string path = Folder.Write("a.cu8", new byte[4000]);
        var options = new CaptureFileOptions { Elements = 2, SampleRateHz = rate, BandOffsetHz = offset, BandwidthHz = width };

        Assert.That(() => CaptureFile.Open(path, options), Throws.InstanceOf<ArgumentException>().With.Message.Contains(cause));
    }

    private static CaptureFileOptions Band(double rate, double offset, double width) =>
        new() { SampleRateHz = rate, BandOffsetHz = offset, BandwidthHz = width };

    private static Complex Tone(double hertz, double rate, int n) => Complex.FromPolarCoordinates(1, 2 * Math.PI * hertz * n / rate);

    private static Complex Noise(Random random) => new Complex(Normal.Sample(random, 0, 1), Normal.Sample(random, 0, 1)) / Math.Sqrt(2);

    /// <summary>One element's first snapshots, from a signal that is added in blocks of an odd length.</summary>
    private static Complex32[] Filter(
        double rate, double offset, double width, Func<int, Complex> signal, int snapshots = 300, bool removeDc = false)
    {
        const int Block = 211;
        CaptureFileOptions options = Band(rate, offset, width) with { Snapshots = snapshots, RemoveDc = removeDc };
        var cutter = new CaptureCutter(elements: 2, stretch: null, sampleRateHz: null, options);
        for (int start = 0; cutter.Waiting < snapshots; start += Block)
        {
            Complex32[] block = [.. Enumerable.Range(start, Block).Select(n => (Complex32)signal(n))];
            cutter.Add(0, block);
            cutter.Add(1, block);
        }

        return cutter.TakeCaptures().First()[..snapshots];
    }
}
