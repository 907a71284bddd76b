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
