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

    [TestCase(double.NaN, double.NaN)]
    [TestCase(-1e-6, double.NaN)]
    [TestCase(1e6, 90)]
    [TestCase(1e-4, 0.572958)]
    public void A_variance_that_failed_is_not_taken_for_a_wide_one(double variance, double expectedDegrees) =>
        Assert.That(StandardError.OfAzimuth(Direction.Boresight, new(variance, 0, 0)).Degrees, Is.EqualTo(expectedDegrees).Within(1e-6));
}
