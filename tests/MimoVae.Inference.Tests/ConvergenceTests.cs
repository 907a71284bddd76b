using MimoVae.Channels;

namespace MimoVae.Inference.Tests;

internal sealed class ConvergenceTests
{
    [TestCase(0, true)]
    [TestCase(30, false)]
    public void A_descent_that_runs_out_of_steps_says_so(int mostSteps, bool expected)
    {
        var grid = new BeamGrid(Scenes.Line, Scenes.Line.DefaultSector);
        var thresholds = new Thresholds(new BeamTables(grid), 3, GainModel.Prior) { MostSteps = mostSteps };
        var workspace = new Workspace(new(grid, 1, GainPriors.Uninformed) { Thresholds = thresholds }, Kernels.BestWidth);
        Capture capture = Scenes.Standard.WithDirections(Direction.FromDegrees(10)).WithSnrDb(30).Captures(1)[0];

        Solution solution = workspace.Solve(workspace.Observe(capture.Samples), workspace.StartFrom([Direction.FromDegrees(10.2)]));

        Doubts doubts = Verdict.DoubtsAbout(solution, thresholds);
        Assert.That((doubts.HasFlag(Doubts.NotConverged), Verdict.SpoilsFit(doubts)), Is.EqualTo((expected, expected)));
    }

    [TestCase(4, 2)]
    [TestCase(6, 1)]
    public void A_clear_capture_of_very_few_samples_is_fitted_down_to_its_noise(int elements, int snapshots)
    {
        CaptureSimulator scene = CaptureSimulator.For(AntennaArray.UniformLinear(elements)).WithSnapshots(snapshots).WithSnrDb(45)
            .WithDirections(Direction.FromDegrees(-25), Direction.FromDegrees(30));
        var estimator = new MaximumLikelihoodEstimator(scene.Array, 2);
        double[] excesses = [.. scene.Simulate(300).Select(truth => estimator.Estimate(truth.Capture).NoiseVariance.Value / truth.NoiseVariance)];
        Assert.That(excesses.Max(), Is.LessThan(10));
    }

    [Test]
    public void The_neighbour_of_a_pinned_source_reaches_its_optimum([Values(55, 57)] double neighbourDegrees)
    {
        var array = AntennaArray.UniformLinear(12);
        var plan = new EstimatorPlan(new BeamGrid(array, array.DefaultSector), 2, GainPriors.Uninformed);
        var workspace = new Workspace(plan, Kernels.BestWidth);
        Direction[] truth = [Direction.FromDegrees(neighbourDegrees), Direction.FromDegrees(62)];
        foreach (Capture capture in CaptureSimulator.For(array).WithDirections(truth).WithSnrDb(20).Captures(20))
        {
            Optimum optimum = workspace.Solve(workspace.Observe(capture.Samples), workspace.StartFrom(truth)).Optimum;

            double slope = optimum.Quadratic.Gradient[0];
            double natsAhead = slope * slope / (2 * optimum.Quadratic[0, 0]);
            Assert.That(natsAhead, Is.LessThan(Thresholds.SafeLastStepFor(optimum.Fit.Moments)));
            Assert.That(optimum.OutwardPull, Is.GreaterThan(10));
        }
    }

    [TestCase(double.NaN, double.NaN)]
    [TestCase(-1e-6, double.NaN)]
    [TestCase(1e6, 90)]
    [TestCase(1e-4, 0.572958)]
    public void A_variance_that_failed_is_not_taken_for_a_wide_one(double variance, double expectedDegrees) =>
        Assert.That(StandardError.Of(DirectionSpace.Line.VariancesOf(Direction.Boresight, new(variance, 0, 0)).First).Degrees, Is.EqualTo(expectedDegrees).Within(1e-6));
}
