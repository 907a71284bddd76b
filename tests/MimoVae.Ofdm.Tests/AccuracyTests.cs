using System.Numerics;
using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.Ofdm.Tests;

public sealed class AccuracyTests
{
    private static readonly string[] s_rivals = ["ls", "lmmse", "shrinkage", "nomp"];

    private static IEnumerable<TestCaseData> Geometries =>
    [
        new(AntennaArray.UniformLinear(5, 0.4), new OfdmGrid(100, 120e3)),
        new(AntennaArray.Linear([0, 0.5, 2, 3, 4.5, 5]), new OfdmGrid(48, 240e3)),
        new(AntennaArray.Rectangular(4, 3), new OfdmGrid(72, 120e3).WithComb(3, first: 1)),
        new(
            AntennaArray.Circular(9, 0.7),
            new OfdmGrid(64, 240e3).WithPilots(Enumerable.Range(2, 60).Except([31, 32, 33]))),
        new(Faulty(AntennaArray.UniformLinear(16)), new OfdmGrid(40, 240e3)),
    ];

    // A few dozen channels vary by a decibel in how hard they are, and their genie's bound varies with them.
    [TestCase(-10, 2.5, 4.2, 5.0)]
    [TestCase(0, 2.7, 4.6, 4.9)]
    [TestCase(10, 3.0, 6.2, 4.9)]
    [TestCase(20, 3.8, 8.6, 4.9)]
    public void The_network_beats_every_rival_and_states_its_error(
        double snrDb, double networkGap, double shrinkageGap, double nompGap)
    {
        SimulatedOfdmCapture[] truths = [.. Scenes.Standard.WithSnrDb(snrDb).Simulate(30)];
        OfdmEstimator network = Scenes.Model.CreateEstimator();
        double genieDb = Decibels.FromPower(truths.Average(truth => GenieBound.ExpectedError(Scenes.Line, truth)));
        double ErrorOf(string method) => Scenes.ErrorDb(Scenes.Method(method, Scenes.Line, Scenes.Grid), truths);

        double errorDb = Scenes.ErrorDb(network, truths);

        Assert.That(errorDb, Is.InRange(genieDb, genieDb + networkGap));
        Assert.That(ErrorOf("shrinkage"), Is.InRange(errorDb, genieDb + shrinkageGap));
        Assert.That(ErrorOf("nomp"), Is.InRange(errorDb, genieDb + nompGap));
        Assert.That(
            Decibels.FromPower(truths.Average(truth => network.Estimate(truth.Capture).Summary.ExpectedError)),
            Is.EqualTo(errorDb).Within(1.5));
    }

    [Test]
    public void LMMSE_learns_from_noisy_captures_and_states_its_error()
    {
        SimulatedOfdmCapture[] truths = [.. Scenes.Standard.Simulate(60)];
        OfdmEstimator lmmse = Scenes.Method("lmmse", Scenes.Line, Scenes.Grid);

        double errorDb = Scenes.ErrorDb(lmmse, truths);

        Assert.That(errorDb, Is.LessThan(-7.5));
        Assert.That(
            Decibels.FromPower(truths.Average(truth => lmmse.Estimate(truth.Capture).Summary.ExpectedError)),
            Is.EqualTo(errorDb).Within(1.5));
    }

    [Test]
    public void Far_above_the_trained_SNRs_the_network_is_about_as_good_as_least_squares(
        [Values(35, 50)] double snrDb) =>
        Assert.That(
            Scenes.ErrorDb(Scenes.Model.CreateEstimator(), Scenes.Standard.WithSnrDb(snrDb).Simulate(20)),
            Is.LessThan(1 - snrDb));

    [TestCaseSource(nameof(Geometries))]
    public void Every_rival_removes_noise_on_any_array_and_grid(AntennaArray array, OfdmGrid grid)
    {
        SimulatedOfdmCapture[] truths = [.. OfdmSimulator.For(array, grid).WithSeed(4).Simulate(20)];

        Assert.That(
            s_rivals.Skip(1).Select(name => Scenes.ErrorDb(Scenes.Method(name, array, grid), truths)),
            Is.All.LessThan(-4));
    }

    [TestCaseSource(nameof(Geometries))]
    public void Paths_come_back_with_their_direction_delay_and_gain(AntennaArray array, OfdmGrid grid)
    {
        double elevation = array.IsPlanar ? 15 : 0;
        PropagationPath[] rays =
        [
            new(Direction.FromDegrees(-31.3, elevation), 41e-9, new Complex(0.3, -0.4)),
            new(Direction.FromDegrees(12.7, -elevation), 523e-9, new Complex(-2, 1)),
        ];
        OfdmCapture capture = OfdmSimulator.For(array, grid).WithRays(rays).WithSnrDb(45).Simulate(1).Single().Capture;

        IReadOnlyList<PropagationPath> paths = OfdmEstimator.LeastSquares(array, grid).FindPaths(capture);

        Assert.That(paths.Select(path => path.IsFirstArrival), Is.EqualTo(new[] { true, false }));
        Assert.That(
            paths.Zip(rays, (path, ray) => path.Direction.AngleTo(ray.Direction).Degrees), Is.All.LessThan(0.1));
        Assert.That(
            paths.Zip(rays, (path, ray) => Math.Abs(path.DelaySeconds - ray.DelaySeconds)), Is.All.LessThan(0.3e-9));
        Assert.That(paths.Zip(rays, (path, ray) => (path.Gain - ray.Gain).Magnitude), Is.All.LessThan(0.02));
    }

    [Test]
    public void The_first_arrival_is_the_direct_ray()
    {
        OfdmEstimator estimator = Scenes.Model.CreateEstimator();
        (PropagationPath Found, PropagationPath Ray)[] pairs =
        [
            .. Scenes.Standard.WithProfiles(CdlProfile.D, CdlProfile.E).Simulate(60)
                .Select(
                    truth => (estimator.FindPaths(truth.Capture).Single(path => path.IsFirstArrival), truth.Rays[0])),
        ];

        double[] degrees =
        [
            .. pairs.Select(pair => pair.Found.Direction.AngleTo(Direction.FromCosines(pair.Ray.Direction.Ux)).Degrees)
                .Order(),
        ];
        Assert.That(degrees[30], Is.LessThan(0.3));
        Assert.That(pairs.Max(pair => Math.Abs(pair.Found.DelaySeconds - pair.Ray.DelaySeconds)), Is.LessThan(5e-9));
    }

    [Test]
    public void Noise_alone_has_no_paths()
    {
        var random = new SeededRandom(3);
        OfdmEstimator estimator = Scenes.Model.CreateEstimator();

        IEnumerable<OfdmCapture> captures = Scenes.Standard.Simulate(20)
            .Select(truth => truth.Capture.Map((_, _) => (Complex32)random.NextComplexNormal()));

        Assert.That(captures.SelectMany(capture => estimator.FindPaths(capture)), Is.Empty);
    }

    [Test]
    public void The_noise_is_measured_at_every_SNR(
        [Values(-10, 0, 20, 30)] double snrDb, [Values(1, 2)] int step, [Values] bool hasGaps)
    {
        int[] gaps = hasGaps ? [0, 1, 2, 20, 63, 64, 65, 100] : [];
        OfdmGrid grid = new OfdmGrid(128, 120e3)
            .WithPilots(Enumerable.Range(0, 128 / step).Select(tooth => step * tooth).Except(gaps));
        var estimator = OfdmEstimator.LeastSquares(Scenes.Line, grid);

        double measured = OfdmSimulator.For(Scenes.Line, grid)
            .WithSnrDb(snrDb)
            .Simulate(20)
            .Average(truth => estimator.Estimate(truth.Capture).Summary.NoiseVariance);

        Assert.That(Decibels.FromPower(measured), Is.EqualTo(-snrDb).Within(0.5));
    }

    [Test]
    public void The_stated_error_follows_the_true_one_into_a_guard_from_above()
    {
        OfdmGrid grid = Scenes.Grid.WithPilots(Enumerable.Range(0, 52));
        var estimator = OfdmEstimator.LeastSquares(Scenes.Line, grid);
        SimulatedOfdmCapture[] truths = [.. OfdmSimulator.For(Scenes.Line, grid).WithSnrDb(20).Simulate(30)];
        OfdmEstimate[] estimates = Array.ConvertAll(truths, truth => estimator.Estimate(truth.Capture));

        double Stated(int subcarrier) =>
            Decibels.FromPower(estimates.Average(estimate => estimate.SubcarrierErrors[subcarrier]));
        double True(int subcarrier) =>
            Decibels.FromPower(
                estimates.Zip(truths, (one, truth) => Scenes.Error(one.Channel, truth.Channel, subcarrier)).Average());
        Assert.That(
            new[] { 25, 52, 56, 63 }.Select(subcarrier => Stated(subcarrier) - True(subcarrier)),
            Is.All.InRange(-1.0, 4.5));
        Assert.That(Stated(63), Is.GreaterThan(Stated(25) + 10));
    }

    [Test]
    public void Symbols_add_up_even_if_their_phases_drift()
    {
        Complex32 Drift(Complex32 sample, int index) => sample * Complex32.FromPolarCoordinates(
            1, 0.9f * (index / (32 * 64)));
        OfdmEstimator estimator = Scenes.Model.CreateEstimator();

        double ofFour = Scenes.Standard.WithSymbols(4).Simulate(20)
            .Average(
                truth => Scenes.Error(estimator.Estimate(truth.Capture.Map(Drift)).Channel, truth.Channel.Map(Drift)));

        Assert.That(
            Decibels.FromPower(ofFour),
            Is.EqualTo(Scenes.ErrorDb(estimator, Scenes.Standard.WithSnrDb(6).Simulate(20))).Within(0.6));
    }

    [Test]
    public void Symbols_with_different_channels_are_kept_apart()
    {
        SimulatedOfdmCapture[] truths = [.. Scenes.Standard.WithSnrDb(10).Simulate(3)];
        var capture = new OfdmCapture(
            Scenes.Grid, 32, truths.SelectMany(truth => truth.Capture.Samples.ToArray()).ToArray());
        var channel = new OfdmCapture(
            Scenes.Grid, 32, truths.SelectMany(truth => truth.Channel.Samples.ToArray()).ToArray());

        Assert.That(
            Decibels.FromPower(Scenes.Error(Scenes.Model.CreateEstimator().Estimate(capture).Channel, channel)),
            Is.LessThan(-16));
    }

    [Test]
    public void A_calibration_is_worth_decibels()
    {
        AntennaArray faulty = Faulty(Scenes.Line);
        SimulatedOfdmCapture[] truths = [.. OfdmSimulator.For(faulty, Scenes.Grid).Simulate(20)];

        double ignoring = Scenes.ErrorDb(OfdmEstimator.Shrinkage(Scenes.Line, Scenes.Grid), truths);

        Assert.That(Scenes.ErrorDb(OfdmEstimator.Shrinkage(faulty, Scenes.Grid), truths), Is.LessThan(ignoring - 2));
    }

    [Test]
    public void A_receivers_ripple_is_learned_and_a_flat_receiver_stays_flat()
    {
        var random = new SeededRandom(8);
        Complex[] ripple = [.. Enumerable.Range(0, 64).Select(_ => 1 + (0.3 * random.NextComplexNormal()))];
        var flat = new MapGrid(Scenes.Line, new PilotComb(Scenes.Grid));
        OfdmCapture[] captures = [.. Scenes.Standard.WithSnrDb(10).Simulate(100).Select(truth => truth.Capture)];
        OfdmCapture[] rippled = Array.ConvertAll(
            captures, capture => capture.Map((sample, index) => sample * (Complex32)ripple[index % 64]));

        MapGrid learned = ResponseFit.Learn(flat, rippled, default);

        Complex product = learned.Comb.Response.Zip(ripple, (one, other) => one * Complex.Conjugate(other))
            .Aggregate(Complex.Add);
        Assert.That(
            product.MagnitudeSquared() / 64 / ripple.Sum(value => value.MagnitudeSquared()), Is.GreaterThan(0.97));
        Assert.That(ResponseFit.Learn(flat, captures, default), Is.SameAs(flat));
    }

    private static AntennaArray Faulty(AntennaArray array) => array.WithCalibration(
        new ArrayCalibration(
            ArrayCalibration.Random(array.Elements, 1, Angle.FromDegrees(60), seed: 5).ElementResponses,
            coupling: 0.1));
}
