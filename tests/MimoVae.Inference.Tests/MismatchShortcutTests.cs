using MimoVae.Channels;

namespace MimoVae.Inference.Tests;

/// <summary>Which captures of an imperfect array skip the search and the second look, and which must not.</summary>
public class MismatchShortcutTests
{
    private static readonly CaptureSimulator s_imperfect =
        Scenes.Standard.WithMinimumSeparation(Angle.FromDegrees(6)).WithResponseErrorsDb(-12).WithSnrDb(10);

    [Test]
    public void Response_errors_alone_take_the_shortcut_and_keep_honest_intervals([Values(20, 32, 50)] int elements)
    {
        CaptureSimulator scene = CaptureSimulator.For(AntennaArray.UniformLinear(elements))
            .WithMinimumSeparation(Angle.FromDegrees(6)).WithResponseErrorsDb(-12).WithSnrDb(10);
        Trial trial = Trial.Of(scene, UserCount.Between(0, 5), 300);

        Assert.That(ShareOfShortcuts(scene), Is.GreaterThan(0.97));
        Assert.That(trial.ShareWith(Doubts.ArrayMismatch), Is.EqualTo(1));
        Assert.That(trial.RightCounts, Is.GreaterThan(0.98));
        Assert.That(trial.IntervalsThatHold, Is.InRange(0.92, 0.98));
    }

    [Test]
    public void The_noise_variance_leaves_the_response_errors_out()
    {
        var estimator = new MaximumLikelihoodEstimator(Scenes.Line, 3);
        Assert.That(s_imperfect.Captures(50).Average(capture => estimator.Estimate(capture).NoiseVariance.Value), Is.EqualTo(0.1).Within(3).Percent);
    }

    [TestCase("faint source")]
    [TestCase("reflection")]
    [TestCase("unplugged antenna")]
    [TestCase("uneven noise")]
    [TestCase("narrow noise")]
    public void Anything_else_is_looked_at_again(string fault)
    {
        CaptureSimulator scene = fault switch
        {
            "faint source" => s_imperfect.WithDirections(Degrees(-30, 0, 30)).WithInterferer(Direction.FromDegrees(50), -21),
            "reflection" => s_imperfect.WithMultipath(2),
            "unplugged antenna" => s_imperfect.WithWeakElement(7, double.PositiveInfinity),
            "uneven noise" => s_imperfect.WithNoiseSpreadDb(6),
            _ => s_imperfect.WithNoiseBandwidth(0.5),
        };
        Assert.That(ShareOfShortcuts(scene), Is.LessThan(0.1));
    }

    [Test]
    public void A_few_weak_reflections_are_not_taken_for_a_response_error([Values(16, 32)] int elements)
    {
        CaptureSimulator scene = CaptureSimulator.For(AntennaArray.UniformLinear(elements))
            .WithUsers(1).WithMultipath(3, 10).WithMinimumSeparation(Angle.FromDegrees(15)).WithSnrDb(15);
        Assert.That(Trial.Of(scene, UserCount.Between(0, 4), 100).RightCounts, Is.GreaterThan(0.95));
    }

    [Test]
    public void An_element_with_the_wrong_sign_is_named()
    {
        var flipped = new ArrayCalibration(Enumerable.Range(0, 32).Select(n => new System.Numerics.Complex(n == 7 ? -1 : 1, 0)));
        CaptureSimulator scene = CaptureSimulator.For(Scenes.Line.WithCalibration(flipped)).WithSnrDb(10);
        Assert.That(Trial.Of(new MaximumLikelihoodEstimator(Scenes.Line, 3), scene, 50).ShareWith(Doubts.FaultyElement), Is.GreaterThan(0.95));
    }

    [Test]
    public void A_high_sidelobe_does_not_pass_for_the_source([Values(0.03, 0.045)] double jitter)
    {
        AntennaArray wide = AntennaArray.Linear(Enumerable.Range(0, 32).Select(n => (0.9 * n) + (jitter * Math.Sqrt(2) * Math.Sin(n * n))));
        CaptureSimulator scene = CaptureSimulator.For(wide).WithUsers(1).WithSector(Sector.FromDegrees(30, 37)).WithSnrDb(10);
        Assert.That(Trial.Of(new MaximumLikelihoodEstimator(wide, 1, Sector.FromDegrees(-60, 60)), scene, 200).RmseDegrees, Is.LessThan(0.03));
    }

    [Test]
    public void Captures_of_a_new_kind_allocate_nothing()
    {
        var estimator = new MaximumLikelihoodEstimator(Scenes.Line, 3);
        var directions = new Direction[3];
        Capture clean = Scenes.Standard.WithDirections(Degrees(-30, 0, 30)).Captures(1)[0];
        Capture[] others = [s_imperfect.Captures(1)[0], Capture.FromMatrix(clean.ToMatrix() * 1e-15)];

        // Another estimator has the runtime compile these paths.
        Array.ForEach(others, capture => new MaximumLikelihoodEstimator(Scenes.Line, 3).Estimate(capture.Samples, directions));
        estimator.Estimate(clean.Samples, directions);
        long before = GC.GetAllocatedBytesForCurrentThread();
        foreach (Capture capture in others)
        {
            estimator.Estimate(capture.Samples, directions);
        }

        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.Zero);
    }

    private static IEnumerable<Direction> Degrees(params double[] angles) => angles.Select(angle => Direction.FromDegrees(angle));

    private static double ShareOfShortcuts(CaptureSimulator scene)
    {
        var plan = new EstimatorPlan(new BeamGrid(scene.Array, scene.Array.DefaultSector), 3, GainPriors.Uninformed);
        var workspace = new Workspace(plan, Kernels.BestWidth);
        var test = new MismatchTest(plan, Kernels.Create(Kernels.BestWidth, plan.Tables.Columns));
        return scene.Captures(100).Average(capture =>
        {
            Problem problem = workspace.Observe(capture.Samples);
            Solution solution = workspace.Solve(problem, workspace.FindStart(problem));
            return (solution.PlainRest ?? test.Run(problem.Capture, solution.Optimum, needsMismatch: true)) is null ? 0 : 1;
        });
    }
}
