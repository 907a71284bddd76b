using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Inference.Tests;

/// <summary>Close users whose gains are correlated, which a free covariance could explain by huge gains that cancel.</summary>
internal sealed class ExcessPowerTests
{
    [TestCase("standard", 1, 0, 0.9)]
    [TestCase("standard", 2, -10, 0.9)]
    [TestCase("line", 1.5, 10, -0.999)]
    [TestCase("faulty", 2, 0, 0.9)]
    [TestCase("plane", 6, 0, 0.9)]
    public void A_pair_that_is_barely_resolved_keeps_gains_of_the_true_size(string name, double degreesApart, double snrDb, double correlation)
    {
        CaptureSimulator scene = Pair(name, degreesApart, correlation).WithSnrDb(snrDb);
        var estimator = new MaximumLikelihoodEstimator(scene.Array, 2);

        double[] sizes = [.. scene.Captures(1500).SelectMany(capture => GainSizes(estimator.Estimate(capture)))];

        Assert.That(sizes.Max(), Is.LessThan(4));
    }

    [Test]
    public void A_strong_user_elsewhere_does_not_let_a_weak_pair_grow()
    {
        CaptureSimulator scene = Scenes.Standard.WithPrior(ChannelPrior.Correlated(3))
            .WithDirections(Direction.FromDegrees(-20), Direction.FromDegrees(30), Direction.FromDegrees(31)).WithUserPowersDb(25, 0, 0);
        var estimator = new MaximumLikelihoodEstimator(Scenes.Line, 3);

        double[] sizes = [.. scene.Captures(1000).Select(capture => GainSizes(estimator.Estimate(capture)).Last())];

        Assert.That(sizes.Max(), Is.LessThan(4));
    }

    [Test]
    public void A_pair_that_truly_cancels_is_still_at_the_bound_of_an_unknown_covariance()
    {
        CaptureSimulator scene = Pair("line", degreesApart: 1, correlation: -0.999).WithSnrDb(30);
        double bound = CramerRaoBound.Stochastic(scene.Array, scene.Simulate(1).Single()).Average(user => user.Azimuth.Degrees);
        Assert.That(Trial.Of(scene, 2, 1000).RmseDegrees / bound, Is.InRange(0.85, 1.15));
    }

    [Test]
    public void The_gradient_matches_differences_of_the_cost([Values("line", "plane", "faulty")] string name)
    {
        SimulatedCapture truth = Pair(name, degreesApart: 3, correlation: -0.9).WithSnrDb(30).Simulate(1).Single();
        AntennaArray array = Scenes.Array(name);
        var plan = new MaximumLikelihoodEstimator(array, 2).Pipeline.Plan;
        Problem problem = new Workspace(plan, 256).Observe(truth.Capture.Samples);
        var projector = new Projector(array.Signal.WhitenedResponse, plan.MostSources, withMean: false, Kernels.Create(256, array.Elements));
        Fit fit = FitAfter(source: 0, move: default);
        SlopeMoments slopes = projector.ProjectSlopes(problem.Capture, fit.Moments);
        var absorbed = new SmallMatrix(plan.MostParameters, plan.MostSources);
        absorbed.SetProduct(slopes.Gram, fit.LeastSquares.InverseGram);
        var quadratic = new Quadratic(plan.Grid.Space, plan.MostSources);
        ParameterLayout layout = fit.Moments.Layout;
        quadratic.Reshape(layout, nuisances: 0);

        ExcessPower.AddTo(fit, slopes, absorbed, new double[layout.Count], quadratic);

        const double Step = 5e-4;
        double[] differences = [.. Enumerable.Range(0, layout.Count).Select(p => (CostAfter(p, Step) - CostAfter(p, -Step)) / (2 * Step))];
        Assert.That(quadratic.Gradient.ToArray(), Is.EqualTo(differences).Within(0.02 * differences.Max(Math.Abs)));

        double CostAfter(int parameter, double step)
        {
            Fit moved = FitAfter(layout.SourceOf(parameter), Coordinates.Along(layout.AxisOf(parameter), step));
            return ExcessPower.CostOf(moved.Moments, moved.Gains);
        }

        Fit FitAfter(int source, Coordinates move)
        {
            var result = new Fit(plan);
            result.Hypothesis.Model = GainModel.Free;
            foreach (Direction direction in truth.Directions)
            {
                result.Hypothesis.Add(plan.Grid.Space.Locate(direction));
            }

            result.Hypothesis[source] += move;
            result.Compute(problem, projector, new GainFit(plan), precise: true, nearby: null);
            return result;
        }
    }

    /// <summary>Two users of unit power.</summary>
    private static CaptureSimulator Pair(string array, double degreesApart, double correlation)
    {
        Matrix<Complex> covariance = Matrix<Complex>.Build.Dense(2, 2, (row, column) => row == column ? 1 : correlation);
        return CaptureSimulator.For(Scenes.Array(array))
            .WithPrior(new(ChannelPrior.Rayleigh(2).Mean, covariance))
            .WithDirections(Direction.FromDegrees(20), Direction.FromDegrees(20 + degreesApart));
    }

    /// <summary>The root mean square of each user's gains.</summary>
    private static IEnumerable<double> GainSizes(ChannelEstimate estimate) =>
        estimate.Users.Select(user => Math.Sqrt(user.Gains.ToArray().Average(gain => gain.MagnitudeSquared)));
}
