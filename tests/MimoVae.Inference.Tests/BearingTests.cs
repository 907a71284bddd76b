using MimoVae.Channels;
using MimoVae.IO;

namespace MimoVae.Inference.Tests;

/// <summary>Estimation and calibration all round: bearings, and the whole sphere.</summary>
public class BearingTests
{
    private static readonly AntennaArray s_five = AntennaArray.Circular(5, 0.35).ForBearings();

    private static readonly Dictionary<string, AntennaArray> s_arrays = new()
    {
        ["circle of 5"] = s_five,
        ["circle of 8"] = AntennaArray.Circular(8, 0.6, clockwise: true).ForBearings(),
        ["circle of 24"] = AntennaArray.Circular(24, 1.8).ForBearings(),
        ["oblong"] = AntennaArray.Rectangular(4, 3, 0.4).ForBearings(),
        ["two rings"] = AntennaArray.FromPositions(AntennaArray.Circular(16, 0.6).Positions.Select((place, n) => place with { Z = 0.4 * (n % 2) })),
        ["uneven plane"] = AntennaArray.FromPositions(AntennaArray.Rectangular(5, 4).Positions.Select((place, n) => place with { Z = 0.05 * Math.Sin(n * n) })),
    };

    private static IEnumerable<string> Kinds => s_arrays.Keys;

    [Test]
    public void The_estimates_are_at_the_bound_and_their_intervals_hold([ValueSource(nameof(Kinds))] string kind, [Values(1, 2)] int users)
    {
        AntennaArray array = s_arrays[kind];
        var estimator = new MaximumLikelihoodEstimator(array, users);
        SimulatedCapture[] truths = [.. CaptureSimulator.For(array).WithUsers(users).WithMinimumSeparation(Angle.FromDegrees(20)).WithSnrDb(5).Simulate(600)];
        (UserEstimate User, Direction Truth)[] pairs = [.. truths.SelectMany(truth => Pair(estimator.Estimate(truth.Capture), truth.Directions))];

        double rmse = Math.Sqrt(pairs.Average(pair => Math.Pow(pair.User.Direction.AngleTo(pair.Truth).Radians, 2)));
        Assert.That(rmse / CramerRaoBound.RootMeanSquare(array, truths).Radians, Is.InRange(0.9, 1.15));
        Assert.That(pairs.Average(pair => Holds(pair.User, pair.Truth) ? 1 : 0), Is.InRange(0.925, 0.98));
    }

    [Test]
    public void Nothing_is_lost_at_north([Values(0, 0.01, 359.99)] double degrees)
    {
        CaptureSimulator scene = CaptureSimulator.For(s_five).WithDirections(Bearing(degrees), Bearing(40)).WithSnrDb(20);
        var estimator = new MaximumLikelihoodEstimator(s_five, UserCount.Between(0, 3));
        foreach (SimulatedCapture truth in scene.Simulate(50))
        {
            ChannelEstimate estimate = estimator.Estimate(truth.Capture);
            Assert.That(estimate.Users.Select(user => user.Direction.Bearing), Is.Ordered.And.Exactly(2).Items);
            Assert.That(WorstDegrees(estimate, truth.Directions), Is.LessThan(2));
            Assert.That(estimate.Doubts & Doubts.AtSectorEdge, Is.EqualTo(Doubts.None));
        }
    }

    [TestCase(0, 1, 0)]
    [TestCase(0, -1, 0.01)]
    [TestCase(0, 0, -1)]
    [TestCase(1, 0, 0)]
    public void The_poles_and_the_seam_of_the_sphere_are_places_like_any_other(double x, double y, double z)
    {
        AntennaArray array = s_arrays["two rings"];
        var estimator = new MaximumLikelihoodEstimator(array, 1);
        foreach (SimulatedCapture truth in CaptureSimulator.For(array).WithDirections(Direction.FromVector(x, y, z)).WithSnrDb(20).Simulate(20))
        {
            ChannelEstimate estimate = estimator.Estimate(truth.Capture);
            Assert.That(WorstDegrees(estimate, truth.Directions), Is.LessThan(0.4));
            Assert.That(estimate.Status, Is.EqualTo(FitStatus.Fits));
        }
    }

    [Test]
    public void A_tilted_plane_reports_the_side_that_faces_up()
    {
        AntennaArray roof = AntennaArray.FromPositions(AntennaArray.Rectangular(4, 4, 0.3).Positions.Select(place => place with { Z = place.X }));
        var estimator = new MaximumLikelihoodEstimator(roof, 1);
        foreach (Direction direction in new[] { Direction.FromVector(-1, 0.3, -0.2), Direction.FromVector(-0.2, 0.3, -1) })
        {
            Capture capture = CaptureSimulator.For(roof).WithDirections(direction).WithSnrDb(30).Simulate(1).Single().Capture;
            Assert.That(WorstDegrees(estimator.Estimate(capture), [Direction.FromVector(-1, 0.3, -0.2)]), Is.LessThan(0.2));
        }
    }

    [Test]
    public void A_source_outside_a_sector_of_bearings_is_set_aside()
    {
        Sector sector = Sector.FromBearings(Angle.FromDegrees(300), Angle.FromDegrees(60));
        AntennaArray array = s_arrays["circle of 8"];
        Capture capture = CaptureSimulator.For(array).WithDirections(Bearing(350)).WithInterferer(Bearing(170), 6).WithSnrDb(15).Simulate(1).Single().Capture;
        ChannelEstimate estimate = new MaximumLikelihoodEstimator(array, 1, sector).Estimate(capture);
        Assert.That(WorstDegrees(estimate, [Bearing(350)]), Is.LessThan(0.6));
        Assert.That(estimate.Doubts.HasFlag(Doubts.SourceOutsideSector), Is.True);
    }

    [Test]
    public void A_source_above_the_horizon_keeps_its_bearing()
    {
        Direction raised = Direction.FromVector(Bearing(200).Ux, Bearing(200).Uy, Math.Tan(double.DegreesToRadians(20)));
        Capture capture = CaptureSimulator.For(AntennaArray.Circular(5, 0.35)).WithDirections(raised).WithSnrDb(20).Simulate(1).Single().Capture;
        ChannelEstimate estimate = new MaximumLikelihoodEstimator(s_five, UserCount.Between(0, 2)).Estimate(capture);
        Assert.That(estimate.Users.Select(user => user.Direction.Bearing.Degrees), Is.EqualTo(new[] { 200 }).Within(0.6));
        Assert.That(estimate.Status, Is.EqualTo(FitStatus.Fits));
    }

    [Test]
    public void The_span_call_allocates_nothing_and_gives_the_bearings_error([Values("circle of 5", "two rings")] string kind)
    {
        AntennaArray array = s_arrays[kind];
        var estimator = new MaximumLikelihoodEstimator(array, 2);
        Capture capture = CaptureSimulator.For(array).WithUsers(2).WithSnrDb(10).Simulate(1).Single().Capture;
        var directions = new Direction[2];
        var errors = new Angle[2];
        UserEstimate first = estimator.Estimate(capture).Users[0];
        estimator.Estimate(capture.Samples, directions, [], errors);

        long before = GC.GetAllocatedBytesForCurrentThread();
        estimator.Estimate(capture.Samples, directions, [], errors);
        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.Zero);
        Assert.That(errors[0], Is.EqualTo(array.MeasuresBearings ? first.BearingStandardError : first.AzimuthStandardError));
    }

    [Test]
    public void Cables_of_any_length_are_calibrated([Values("circle of 5", "circle of 8", "two rings")] string kind, [Values] bool withReference)
    {
        AntennaArray array = s_arrays[kind];
        AntennaArray real = array.WithCalibration(ArrayCalibration.Random(array.Elements, 1, Angle.FromDegrees(120), seed: 5));
        CaptureSimulator scene = CaptureSimulator.For(real).WithUsers(UserCount.Between(1, 2)).WithMinimumSeparation(Angle.FromDegrees(20)).WithSnrDb(10);
        Capture reference = scene.WithDirections(Bearing(70)).Simulate(1).Single().Capture;
        CalibrationOptions options = withReference ? new() { Reference = reference, ReferenceDirection = Bearing(70) } : null;

        CalibrationResult result = SelfCalibration.Learn(array, UserCount.Between(1, 2), scene.Simulate(400).Select(truth => truth.Capture), options);

        Assert.That(OverBound(array.WithCalibration(result.Calibration), scene.WithUsers(1)), Is.LessThan(1.2));
        Assert.That(result.Warnings, withReference ? Is.Empty : Has.Some.Contains("many directions"));
    }

    [Test]
    public void References_all_round_correct_an_array_that_was_mounted_askew()
    {
        AntennaArray askew = AntennaArray.FromPositions(s_five.Positions.Select(place => Turned(place, 0.1))).ForBearings();
        CaptureSimulator scene = CaptureSimulator.For(askew).WithUsers(1).WithSnrDb(20);
        Capture[] traffic = [.. scene.Simulate(300).Select(truth => truth.Capture)];
        (Capture, Direction)[] references =
            [.. Enumerable.Range(0, 12).Select(i => (scene.WithSeed(i).WithDirections(Bearing(30 * i)).Simulate(1).Single().Capture, Bearing(30 * i)))];

        CalibrationResult fromOne = SelfCalibration.Learn(s_five, 1, traffic, new() { References = references[..1] });
        CalibrationResult fromAll = SelfCalibration.Learn(s_five, 1, traffic, new() { References = references });

        Assert.That(fromOne.Warnings, Has.Some.Contains("from where they were said to be"));
        Assert.That(OverBound(s_five.WithCalibration(fromAll.Calibration), scene), Is.LessThan(1.6));
        Assert.That(() => AntennaArray.Circular(5, 0.35).WithCalibration(fromAll.Calibration), Throws.ArgumentException.With.Message.Contains("by bearing"));

        using var folder = new TemporaryFolder();
        CalibrationFile.Write(folder.File("askew.json"), fromAll.Calibration);
        AntennaArray reread = s_five.WithCalibration(CalibrationFile.Read(folder.File("askew.json")));
        Assert.That(reread.SteeringVector(Bearing(5)), Is.EqualTo(s_five.WithCalibration(fromAll.Calibration).SteeringVector(Bearing(5))));

        static ElementPosition Turned(ElementPosition place, double radians) =>
            new((place.X * Math.Cos(radians)) - (place.Y * Math.Sin(radians)), (place.X * Math.Sin(radians)) + (place.Y * Math.Cos(radians)));
    }

    [Test]
    public void Misplaced_elements_are_learned_on_a_circle()
    {
        AntennaArray array = s_arrays["circle of 8"];
        var faults = new ArrayCalibration(ArrayCalibration.Random(8, 1, Angle.FromDegrees(20), seed: 2).ElementResponses)
        {
            PositionErrors = [.. Enumerable.Range(0, 8).Select(n => new ElementPosition(0.03 * Math.Cos(Math.Tau * n / 8), 0.03 * Math.Sin(Math.Tau * 2 * n / 8)))],
        };
        CaptureSimulator scene = CaptureSimulator.For(array.WithCalibration(faults)).WithUsers(1).WithSnrDb(15);
        var options = new CalibrationOptions { LearnPositions = true };
        CalibrationResult result = SelfCalibration.Learn(array, 1, scene.Simulate(1000).Select(truth => truth.Capture), options);
        Assert.That(OverBound(array, scene), Is.GreaterThan(3));
        Assert.That(OverBound(array.WithCalibration(result.Calibration), scene), Is.LessThan(1.3));
    }

    [Test]
    public void The_flat_circles_recording_is_right_to_half_a_degree()
    {
        var estimator = new MaximumLikelihoodEstimator(s_five, 1);
        ChannelEstimate[] estimates = [.. CaptureFile.Open(TestData.Find("faults/flat_circle.npy"), new() { Elements = 5 }).Select(capture => estimator.Estimate(capture))];
        double[] towardY = [0, 45, 90, 135, 200, 270];
        Assert.That(estimates.Zip(towardY, (estimate, degrees) => WorstDegrees(estimate, [Bearing(-degrees)])), Has.Exactly(6).LessThan(0.5));
        Assert.That(estimates.Select(estimate => estimate.Status), Has.All.EqualTo(FitStatus.Fits));
    }

    private static Direction Bearing(double degrees) => Direction.FromBearing(Angle.FromDegrees(degrees));

    private static IEnumerable<(UserEstimate User, Direction Truth)> Pair(ChannelEstimate estimate, IEnumerable<Direction> truths) =>
        truths.Select(truth => (estimate.Users.MinBy(user => user.Direction.AngleTo(truth)), truth));

    private static double WorstDegrees(ChannelEstimate estimate, IEnumerable<Direction> truths) =>
        Pair(estimate, truths).Max(pair => pair.User.Direction.AngleTo(pair.Truth).Degrees);

    private static bool Holds(UserEstimate user, Direction truth) => user.BearingStandardError is { } error
        ? Math.Abs(Math.IEEERemainder((user.Direction.Bearing - truth.Bearing).Degrees, 360)) < 1.96 * error.Degrees
        : (user.Direction.Azimuth - truth.Azimuth).Abs() < 1.96 * user.AzimuthStandardError.Value;

    /// <summary>The RMSE on unseen captures of an estimator that believes in an array, over the bound of the true one.</summary>
    private static double OverBound(AntennaArray believed, CaptureSimulator scene)
    {
        SimulatedCapture[] truths = [.. scene.WithSeed(77).Simulate(400)];
        var estimator = new MaximumLikelihoodEstimator(believed, 1);
        double meanSquare = truths.Average(truth => Math.Pow(WorstDegrees(estimator.Estimate(truth.Capture), truth.Directions), 2));
        return Math.Sqrt(meanSquare) / CramerRaoBound.RootMeanSquare(scene.Array, truths).Degrees;
    }
}
