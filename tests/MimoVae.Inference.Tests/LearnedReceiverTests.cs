using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Accuracy;
using MimoVae.Channels;
using MimoVae.IO;
using Faults = MimoVae.Accuracy.FaultyReceiver.Faults;

namespace MimoVae.Inference.Tests;

/// <summary>Self-calibration is asked for everything, on receivers that have some faults or none.</summary>
internal sealed class LearnedReceiverTests
{
    private static readonly AntennaArray s_line = AntennaArray.UniformLinear(12);
    private static readonly CalibrationOptions s_everything = new() { LearnNoise = true, LearnPositions = true, LearnCoupling = true };

    [TestCase(Faults.UnevenNoise, "noise")]
    [TestCase(Faults.Interferers, "noise")]
    [TestCase(Faults.Offsets, "offsets")]
    [TestCase(Faults.Positions, "positions")]
    public void One_fault_is_learned_and_nothing_else(Faults fault, string part)
    {
        var receiver = new FaultyReceiver(s_line, 2, fault, seed: 5);
        CalibrationResult result = Learn(receiver, [Direction.Boresight]);
        Assert.That(PartsOf(result.Calibration), Is.EqualTo(new[] { part }));
        Assert.That(ErrorOverInformed(result, receiver), Is.LessThan(1.05));
        Assert.That(result.Warnings, Has.None.Contains("explains only"));
    }

    [Test]
    public void A_plane_learns_its_noise_and_positions()
    {
        var plane = AntennaArray.Rectangular(4, 4);
        var receiver = new FaultyReceiver(plane, 2, Faults.Interferers | Faults.Positions, seed: 5);
        CalibrationResult result = Learn(receiver, [Direction.Boresight]);
        Assert.That(ErrorOverInformed(result, receiver), Is.LessThan(1.1));
    }

    [Test]
    public void An_ideal_array_is_left_alone([Values(0, 1, 7)] int references)
    {
        CalibrationResult result = Learn(new FaultyReceiver(s_line, 2, Faults.None, seed: 5), Spread(references));
        Assert.That(PartsOf(result.Calibration), Is.Empty);
        Assert.That(result.Warnings, Has.One.Contains("none is applied"));
    }

    [TestCase(Faults.Positions | Faults.Stretch, 3, "stretch")]
    [TestCase(Faults.Coupling, 13, "may be bent")]
    [TestCase(Faults.All, 13, "may be bent")]
    public void References_pin_the_warp_of_which_one_alone_can_only_warn(Faults faults, int references, string warning)
    {
        var receiver = new FaultyReceiver(s_line, 2, faults, seed: 6);
        CalibrationResult one = Learn(receiver, [Direction.Boresight]);
        CalibrationResult several = Learn(receiver, Spread(references));
        Assert.That(one.Warnings, Has.One.Contains(warning));
        Assert.That(several.Warnings, Has.None.Contains(warning));
        Assert.That(ErrorOverInformed(several, receiver), Is.LessThan(1.25).And.LessThan(ErrorOverInformed(one, receiver)));
    }

    [Test]
    public void The_absorbed_directions_are_named_and_uneven_noise_is_none()
    {
        CalibrationResult result = Learn(new FaultyReceiver(s_line, 2, Faults.Interferers | Faults.UnevenNoise, seed: 5), []);
        IEnumerable<double> degrees = AbsorbedSources.In(s_line.WithCalibration(result.Calibration)).Select(source => source.Azimuth.Degrees);
        Assert.That(degrees, Is.EqualTo(new[] { -20, 72 }).Within(0.5));
        Assert.That(result.Warnings, Has.One.Contains("fixed sources"));
    }

    [Test]
    public void A_recording_of_the_noise_spares_a_user_who_never_moves()
    {
        var receiver = new FaultyReceiver(s_line, 1, Faults.Interferers | Faults.Offsets, seed: 5);
        CaptureSimulator scene = CaptureSimulator.For(receiver.Array).WithDirections(Direction.FromDegrees(30)).WithSnrDb(5);
        Capture[] noise = CaptureSimulator.For(receiver.Array).WithUsers(UserCount.Between(0, 1)).WithSnrDb(5).Simulate(200)
            .Where(truth => truth.Directions.Count == 0).Select(truth => truth.Capture).ToArray();

        CalibrationResult result = SelfCalibration.Learn(s_line, 1, scene.Captures(200), new() { NoiseCaptures = noise });

        Trial trial = Trial.Of(new MaximumLikelihoodEstimator(s_line.WithCalibration(result.Calibration), UserCount.Between(0, 3)), scene, 50);
        Assert.That((trial.RightCounts, trial.RmseDegrees), Is.EqualTo((1.0, 0.0)).Within(0.2));
        Assert.That(result.Calibration.Offsets.Zip(receiver.Array.Calibration.Offsets, (a, b) => (a - b).Magnitude), Has.All.LessThan(0.15));
    }

    [Test]
    public void A_sweep_alone_measures_the_elements_patterns()
    {
        Coordinates[] centres = [new(-0.6, 0), new(0, 0), new(0.6, 0)];
        AntennaArray real = s_line.WithCalibration(new(ArrayCalibration.Random(12, 1, Angle.FromDegrees(300), seed: 2))
        {
            Pattern = new(centres, 0.3, 0.2 * Matrix<Complex>.Build.Random(3, 12, seed: 3)),
        });
        CaptureSimulator scene = CaptureSimulator.For(real).WithUsers(2).WithMinimumCosineSeparation(0.2).WithSnrDb(10);
        (Capture, Direction)[] sweep = [.. Spread(61).Select((direction, i) => (scene.WithDirections(direction).WithSnrDb(30).WithSeed(i).Captures(1)[0], direction))];

        CalibrationResult result = SelfCalibration.Learn(s_line, 2, [], new() { References = sweep });

        Trial trial = Trial.Of(new MaximumLikelihoodEstimator(s_line.WithCalibration(result.Calibration), 2), scene, 300);
        Assert.That(trial.RmseDegrees, Is.LessThan(1.05 * Trial.Of(scene, 2, 300).RmseDegrees));
        Assert.That(trial.IntervalsThatHold, Is.InRange(0.92, 0.99));
    }

    [Test]
    public void A_ramp_that_traffic_cannot_see_is_taken_from_the_reference([Values(0.02, 1.3)] double shift)
    {
        AntennaArray real = s_line.WithCalibration(new(Enumerable.Range(0, 12).Select(n => Complex.FromPolarCoordinates(1, Math.PI * n * shift))));
        CaptureSimulator scene = CaptureSimulator.For(real).WithUsers(1).WithSnrDb(10);
        Capture reference = scene.WithDirections(Direction.Boresight).WithSnrDb(30).Captures(1)[0];

        CalibrationResult result = SelfCalibration.Learn(s_line, 1, scene.Captures(200), new() { Reference = reference });

        Assert.That(Scenes.RatioToBound(new MaximumLikelihoodEstimator(s_line.WithCalibration(result.Calibration), 1), scene, 200), Is.LessThan(1.15));
    }

    [Test]
    public void Gains_and_positions_are_learned_together([Values(1, 2, 3, 4)] int seed)
    {
        ArrayCalibration misplaced = new FaultyReceiver(s_line, 2, Faults.Positions, seed).Array.Calibration;
        AntennaArray real = s_line.WithCalibration(new(misplaced, ArrayCalibration.Random(12, 1, Angle.FromDegrees(20), seed).ElementResponses));
        CaptureSimulator scene = CaptureSimulator.For(real).WithUsers(1).WithSnrDb(10);
        Capture reference = scene.WithDirections(Direction.Boresight).WithSnrDb(30).Captures(1)[0];

        CalibrationResult result = SelfCalibration.Learn(s_line, 1, scene.Captures(400), new() { Reference = reference, LearnPositions = true });

        Assert.That(Scenes.RatioToBound(new MaximumLikelihoodEstimator(s_line.WithCalibration(result.Calibration), 1), scene, 200), Is.LessThan(1.15));
    }

    [Test]
    public void Sparse_traffic_still_shows_the_gains()
    {
        CaptureSimulator scene = CaptureSimulator.For(Scenes.Faulty(s_line, 20)).WithUsers(1).WithSnrDb(0, 25);
        Capture[] busy = scene.Captures(28), idle = scene.WithSnrDb(-100).Captures(280);
        Capture[] traffic = [.. busy.SelectMany((capture, i) => idle.Skip(10 * i).Take(10).Prepend(capture))];
        Assert.That(PartsOf(SelfCalibration.Learn(s_line, UserCount.Between(0, 1), traffic).Calibration), Is.EqualTo(new[] { "gains" }));
    }

    [Test]
    public void Recalibrating_without_a_reference_keeps_the_earlier_ramp()
    {
        AntennaArray skewed = s_line.WithCalibration(new(Enumerable.Range(0, 12).Select(n => Complex.FromPolarCoordinates(1, 0.2 * n))));
        CaptureSimulator scene = CaptureSimulator.For(skewed).WithUsers(1).WithSnrDb(10);
        CalibrationResult result = SelfCalibration.Learn(skewed, 1, scene.Captures(200));
        Assert.That(Scenes.RatioToBound(new MaximumLikelihoodEstimator(s_line.WithCalibration(result.Calibration), 1), scene, 200), Is.LessThan(1.15));
    }

    [Test]
    public void Too_little_input_is_named([Values(1, 5)] int captures, [Values(2, 12)] int elements)
    {
        var array = AntennaArray.UniformLinear(elements);
        Capture[] few = CaptureSimulator.For(array).WithUsers(1).WithSnapshots(1).WithSnrDb(20).Captures(captures);
        Assert.That(SelfCalibration.Learn(array, 1, few, s_everything).Warnings, Has.One.Contains("too few captures"));
        Assert.That(() => SelfCalibration.Learn(array, 1, few, new() { NoiseCaptures = few[..1] }), Throws.ArgumentException.With.Message.Contains("too short"));
    }

    [Test]
    public void References_from_one_direction_count_once()
    {
        CalibrationResult result = Learn(new FaultyReceiver(s_line, 2, Faults.Coupling, seed: 6), [.. Enumerable.Repeat(Direction.Boresight, 10)]);
        Assert.That(result.Warnings, Has.One.Contains("may be bent"));
        Assert.That(result.Calibration.Coupling.Magnitude, Is.InRange(0.15, 0.35));
    }

    [Test]
    public void An_empty_capture_stays_empty_under_offsets()
    {
        var estimator = new MaximumLikelihoodEstimator(new FaultyReceiver(s_line, 1, Faults.Offsets, seed: 1).Array, 1);
        var empty = new Capture(12, 5, new MathNet.Numerics.Complex32[60]);
        Assert.That(() => estimator.Estimate(empty), Throws.ArgumentException.With.Message.Contains("all zeros"));
    }

    [Test]
    public void Silent_channels_and_empty_captures_are_survived([Values(1, 30)] int snapshots)
    {
        CaptureSimulator scene = CaptureSimulator.For(s_line).WithUsers(1).WithSnapshots(snapshots).WithSnrDb(20).WithDeadElement(0);
        Capture[] traffic = [new Capture(12, snapshots, new MathNet.Numerics.Complex32[12 * snapshots]), .. scene.Captures(300)];

        CalibrationResult result = SelfCalibration.Learn(s_line, 1, traffic, s_everything);

        Trial trial = Trial.Of(new MaximumLikelihoodEstimator(s_line.WithCalibration(result.Calibration), 1), scene, 100);
        Assert.That(trial.RmseDegrees, Is.LessThan(1.3 * Trial.Of(scene, 1, 100).RmseDegrees));
        Assert.That(trial.ShareWith(Doubts.FaultyElement), Is.LessThan(0.03), "the calibration knows of it");
    }

    [Test]
    public void References_calibrate_the_real_plane_and_measure_what_is_left()
    {
        AntennaArray array = PositionFile.Read(TestData.Find("mmwave60/planar32_positions.npy"));
        Capture[] captures = [.. CaptureFile.Open(TestData.Find("mmwave60/planar32.npy"))];
        var truth = TruthFile.Read(TestData.Find("mmwave60/planar32_truth_uxuy.npy"), captures.Length, planar: true);
        (Capture Capture, Direction Direction)[] all = [.. captures.Zip(truth.Directions.Select(directions => directions[0]))];
        new Random(1).Shuffle(all);

        CalibrationResult result = SelfCalibration.Learn(array, 1, all[25..625].Select(one => one.Capture), new() { References = all[..25] });

        var estimator = new MaximumLikelihoodEstimator(array.WithCalibration(result.Calibration), 1);
        (UserEstimate User, Direction Truth)[] unseen = [.. all[625..].Select(one => (estimator.Estimate(one.Capture).Users[0], one.Direction))];
        Assert.That(unseen.Count(one => one.User.Direction.AngleTo(one.Truth).Degrees < 1), Is.GreaterThan(unseen.Length / 2));
        double held = unseen.Average(one => (one.User.Direction.Azimuth - one.Truth.Azimuth).Abs() < 1.96 * one.User.AzimuthStandardError.Value ? 1 : 0);
        Assert.That(held, Is.InRange(0.88, 0.99));
    }

    private static Direction[] Spread(int count) =>
        [.. Enumerable.Range(0, count).Select(i => Direction.FromDegrees(count == 1 ? 0 : -60 + (120.0 * i / (count - 1))))];

    private static CalibrationResult Learn(FaultyReceiver receiver, Direction[] references) => SelfCalibration.Learn(
        receiver.Array.WithCalibration(null), 2, receiver.Simulate(600, seed: 1).Select(truth => truth.Capture),
        s_everything with { References = receiver.References(references) });

    /// <summary>The error with the learned calibration over that with the true one.</summary>
    private static double ErrorOverInformed(CalibrationResult result, FaultyReceiver receiver)
    {
        SimulatedCapture[] unseen = receiver.Simulate(300, seed: 2);
        return Error(receiver.Array.WithCalibration(result.Calibration)) / Error(receiver.Array);

        double Error(AntennaArray array) => Math.Sqrt(new MaximumLikelihoodEstimator(array, 2).EstimateAll([.. unseen.Select(truth => truth.Capture)])
            .Zip(unseen, (estimate, truth) => truth.Directions.Sum(user => estimate.Directions().Min(found => Math.Pow(found.AngleTo(user).Degrees, 2)))).Sum());
    }

    private static IEnumerable<string> PartsOf(ArrayCalibration calibration) => new Dictionary<string, bool>
    {
        ["gains"] = calibration.ElementResponses.Any(response => response != 1),
        ["coupling"] = calibration.Coupling != 0 || calibration.CouplingMatrix is not null,
        ["positions"] = calibration.PositionErrors is not null,
        ["noise"] = calibration.NoiseCovariance is not null,
        ["offsets"] = calibration.Offsets is not null,
        ["measured"] = calibration.Warp is not null || calibration.Pattern is not null,
    }.Where(part => part.Value).Select(part => part.Key);
}
