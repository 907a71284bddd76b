using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.Ofdm.Tests;

public sealed class EstimatorTests
{
    private static readonly OfdmCapture s_capture = Scenes.Standard.WithSnrDb(10).Simulate(1).Single().Capture;

    [Test]
    public void The_span_call_allocates_nothing(
        [Values("network", "ls", "lmmse", "shrinkage", "nomp")] string method, [Values(1, 3)] int symbols)
    {
        OfdmGrid grid = method == "network"
            ? Scenes.Grid
            : Scenes.Grid.WithPilots(Enumerable.Range(3, 58).Except([30, 31]));
        OfdmEstimator estimator = Scenes.Method(method, Scenes.Line, grid);
        OfdmCapture capture = OfdmSimulator.For(Scenes.Line, grid).WithSymbols(symbols).Simulate(1).Single().Capture;
        var channel = new Complex32[capture.Samples.Length];
        double[] errors = new double[64];

        long Allocated()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            estimator.Estimate(capture.Samples, channel, errors);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        // The first call makes the buffers, and the runtime may allocate while it compiles a later one.
        Assert.That(Enumerable.Range(0, 4).Min(_ => Allocated()), Is.Zero);
    }

    [Test]
    public void Threads_and_earlier_captures_do_not_change_a_result(
        [Values("network", "lmmse", "shrinkage", "nomp")] string method)
    {
        OfdmCapture[] captures = [.. Scenes.Standard.WithSnrDb(-10, 10).Simulate(16).Select(truth => truth.Capture)];
        OfdmEstimator estimator = Scenes.Method(method, Scenes.Line, Scenes.Grid);
        OfdmCapture[] backwards =
            [.. captures.Reverse().Select(capture => estimator.Estimate(capture).Channel).Reverse()];

        OfdmCapture[] parallel =
        [
            .. captures.AsParallel()
                .AsOrdered()
                .WithDegreeOfParallelism(4)
                .Select(capture => estimator.Estimate(capture).Channel),
        ];

        Assert.That(parallel.Zip(backwards, (one, other) => Scenes.Error(one, other)), Is.All.Zero);
    }

    [Test]
    public void Every_vector_width_gives_the_same_channel([Values(128, 256)] int width) => Assert.That(
        Scenes.Error(
            Scenes.Model.CreateEstimator(width).Estimate(s_capture).Channel,
            Scenes.Model.CreateEstimator(512).Estimate(s_capture).Channel),
        Is.LessThan(1e-8));

    [Test]
    public void The_channel_and_its_error_have_the_captures_scale([Values(1e-25f, 3e4f, 1e25f)] float scale)
    {
        OfdmEstimator estimator = Scenes.Model.CreateEstimator();
        OfdmEstimate plain = estimator.Estimate(s_capture);

        OfdmEstimate scaled = estimator.Estimate(s_capture.Map((sample, _) => sample * scale));

        Assert.That(
            Scenes.Error(scaled.Channel.Map((sample, _) => sample * (1 / scale)), plain.Channel), Is.LessThan(1e-8));
        Assert.That(
            scaled.Summary.ExpectedError / scale / scale, Is.EqualTo(plain.Summary.ExpectedError).Within(0.1).Percent);
    }

    [Test]
    public void A_clean_channel_comes_back_as_it_is(
        [Values("network", "ls", "lmmse", "shrinkage", "nomp")] string method)
    {
        OfdmCapture constant = s_capture.Map((_, _) => Complex32.One);

        Assert.That(
            Scenes.Error(Scenes.Method(method, Scenes.Line, Scenes.Grid).Estimate(constant).Channel, constant),
            Is.LessThan(1e-5));
    }

    [Test]
    public void A_given_noise_variance_is_used() =>
        Assert.That(
            OfdmEstimator.LeastSquares(Scenes.Line, Scenes.Grid).Estimate(s_capture, 0.25).Summary.ExpectedError,
            Is.EqualTo(0.25).Within(1e-9));

    [Test]
    public void Subcarriers_without_a_pilot_may_hold_anything()
    {
        OfdmGrid grid = Scenes.Grid.WithComb(2);
        OfdmCapture capture = OfdmSimulator.For(Scenes.Line, grid).Simulate(1).Single().Capture;
        var estimator = OfdmEstimator.Shrinkage(Scenes.Line, grid);

        OfdmEstimate estimate = estimator.Estimate(
            capture.Map((sample, index) => index % 2 == 0 ? sample : Complex32.NaN));

        Assert.That(Scenes.Error(estimate.Channel, estimator.Estimate(capture).Channel), Is.Zero);
    }

    [TestCase(float.NaN, "subcarrier 9 holds NaN")]
    [TestCase(float.PositiveInfinity, "subcarrier 9 holds NaN or infinity")]
    [TestCase(1e4f, "subcarrier 9 is .* dB stronger than the others, so it holds junk")]
    public void A_bad_pilot_is_named(float value, string message) => Assert.That(
        () => Scenes.Model.CreateEstimator()
            .Estimate(s_capture.Map((sample, index) => index == 64 + 9 ? value : sample)),
        Throws.ArgumentException.With.Message.Match(message));

    [TestCase(0f, 32, 1)]
    [TestCase(6f, 20, 3)]
    [TestCase(0.01f, 0, 4)]
    public void A_suspect_pilot_gets_a_warning(float factor, int first, int count)
    {
        OfdmCapture spoiled = s_capture.Map(
            (sample, index) => index % 64 >= first && index % 64 < first + count ? sample * factor : sample);

        Assert.That(
            Scenes.Model.CreateEstimator().Estimate(spoiled).Warnings,
            Has.One.Contains($"subcarrier {first} looks like junk"));
    }

    [Test]
    public void Aliasing_gets_a_warning_and_sound_captures_get_none()
    {
        OfdmEstimator estimator = Scenes.Model.CreateEstimator();
        OfdmCapture tooLong = Scenes.Standard.WithProfiles(CdlProfile.B)
            .WithDelaySpread(2e-6, 2e-6)
            .WithSnrDb(10)
            .Simulate(1)
            .Single().Capture;

        Assert.That(estimator.Estimate(tooLong).Warnings, Has.One.Contains("Delays may alias"));
        Assert.That(Scenes.Standard.WithSnrDb(-10, 30).Simulate(100).SelectMany(truth => estimator.Estimate(truth.Capture).Warnings), Is.Empty);
    }

    [TestCase(32, 64, 120e3, 1, "spacing is 120000 Hz and not 240000 Hz")]
    [TestCase(32, 48, 240e3, 1, "48 subcarriers and not 64")]
    [TestCase(32, 64, 240e3, 2, "32 pilots are not the expected 64")]
    [TestCase(16, 64, 240e3, 1, "16 elements")]
    public void A_capture_from_another_grid_or_array_is_refused(
        int elements, int subcarriers, double spacing, int step, string cause)
    {
        var capture = new OfdmCapture(
            new OfdmGrid(subcarriers, spacing).WithComb(step), elements, new Complex32[elements * subcarriers]);

        Assert.That(
            () => Scenes.Model.CreateEstimator().Estimate(capture),
            Throws.ArgumentException.With.Message.Contains(cause));
    }

    [Test]
    public void Impossible_grids_captures_and_buffers_are_refused()
    {
        OfdmEstimator estimator = Scenes.Model.CreateEstimator();
        Complex32[] samples = s_capture.Samples.ToArray();

        Assert.That(
            () => Scenes.Grid.WithPilots(Enumerable.Range(-8, 16)),
            Throws.ArgumentException.With.Message.Contains("Number them from 0"));
        Assert.That(
            () => Scenes.Grid.WithComb(16), Throws.ArgumentException.With.Message.Contains("at least 8 pilots"));
        Assert.That(
            () => new OfdmCapture(Scenes.Grid, 32, new Complex32[100]),
            Throws.ArgumentException.With.Message.Contains("every subcarrier"));
        Assert.That(
            () => estimator.Estimate(samples, samples), Throws.ArgumentException.With.Message.Contains("of its own"));
        Assert.That(
            () => estimator.Estimate(new Complex32[samples.Length], samples),
            Throws.ArgumentException.With.Message.Contains("all zeros"));
        Assert.That(
            () => OfdmEstimator.Nomp(AntennaArray.Linear([0, 0.5, 900]), Scenes.Grid),
            Throws.ArgumentException.With.Message.Contains("wavelengths"));
    }
}
