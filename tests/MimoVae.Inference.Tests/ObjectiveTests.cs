using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Inference.Tests;

/// <summary>The K×K algebra against the N×N definitions that it abbreviates.</summary>
internal sealed class ObjectiveTests
{
    [Test]
    public void The_loss_is_the_negative_log_likelihood([Values("line", "plane", "faulty")] string name, [Values] GainModel model)
    {
        var scene = new FittedScene(name, model, precise: false);
        double constant = scene.Capture.Samples.Length * (1 + Math.Log(Math.PI));
        Assert.That(scene.Fit.Posterior.Loss + constant, Is.EqualTo(scene.DefinedLoss(scene.Fit.Hypothesis.Sources.ToArray())).Within(0.05));
    }

    [Test]
    public void The_gradient_matches_differences_of_the_likelihood([Values("line", "plane", "faulty")] string name, [Values] GainModel model, [Values] bool precise)
    {
        var scene = new FittedScene(name, model, precise);
        double[] gradient = scene.Quadratic.Gradient.ToArray();
        ParameterLayout layout = scene.Quadratic.Layout;
        for (int p = 0; p < gradient.Length; p++)
        {
            Assert.That(gradient[p], Is.EqualTo((LossAfter(1e-6) - LossAfter(-1e-6)) / 2e-6).Within(1e-3 * gradient.Max(Math.Abs)));

            double LossAfter(double move)
            {
                Coordinates[] sources = scene.Fit.Hypothesis.Sources.ToArray();
                sources[layout.SourceOf(p)] += Coordinates.Along(layout.AxisOf(p), move);
                return scene.DefinedLoss(sources);
            }
        }
    }

    [Test]
    public void The_gains_are_the_closed_form_posterior_at_the_reported_directions(
        [Values(1, 5, 40, 333)] int snapshots, [ValueSource(typeof(Scenes), nameof(Scenes.Widths))] int width, [Values] bool refine)
    {
        AntennaArray array = Scenes.Array("faulty");
        Capture capture = CaptureSimulator.For(array).WithPrior(ChannelPrior.Rician(3)).WithSnapshots(snapshots).WithSnrDb(5).Captures(1)[0];
        var plan = new EstimatorPlan(new BeamGrid(array, array.DefaultSector), 3, new([ChannelPrior.Rician(3)])) { Refines = refine };

        ChannelEstimate estimate = new Pipeline(plan, width).Estimate(capture);

        var workspace = new Workspace(plan, width);
        Problem problem = workspace.Observe(capture.Samples);
        FittedGains fitted = workspace.Solve(problem, workspace.FindStart(problem)).Fit.Gains;
        double noise = problem.Capture.ToSampleUnits(fitted.Posterior.NoiseVariance);
        GainEstimate expected = ChannelGains.Posterior(array, estimate.Directions(), capture, FittedPrior(fitted, 1 / problem.Capture.Scale), noise);
        Assert.That((estimate.Gains() - expected.Mean).FrobeniusNorm(), Is.LessThan(1e-4 * expected.Mean.FrobeniusNorm()));
        Assert.That((estimate.GainCovariance - expected.Covariance).FrobeniusNorm(), Is.LessThan(1e-4 * expected.Covariance.FrobeniusNorm()));
    }

    [Test]
    public void One_users_gains_are_proportional_to_the_beam_at_its_reported_direction()
    {
        var estimator = new MaximumLikelihoodEstimator(Scenes.Line, 1);
        foreach (Capture capture in Scenes.Standard.WithUsers(1).Captures(50))
        {
            ChannelEstimate estimate = estimator.Estimate(capture);
            Matrix<Complex> beam = ChannelGains.LeastSquares(Scenes.Line, estimate.Directions(), capture).Mean;
            Matrix<Complex> gains = estimate.Gains();
            Assert.That(((gains / gains.FrobeniusNorm()) - (beam / beam.FrobeniusNorm())).FrobeniusNorm(), Is.LessThan(1e-4));
        }
    }

    private static ChannelPrior FittedPrior(FittedGains gains, double unit = 1) => new(
        MathNet.Numerics.LinearAlgebra.Vector<Complex>.Build.Dense(3, k => gains.Posterior.HasMean ? unit * gains.Posterior.PriorMean[k] : 0),
        gains.Prior.Covariance.ToMatrix(unit * unit * gains.Posterior.NoiseVariance));

    /// <summary>Three users, fitted a little off their true directions.</summary>
    private sealed class FittedScene
    {
        private readonly AntennaArray _array;

        public FittedScene(string name, GainModel model, bool precise)
        {
            _array = Scenes.Array(name);
            var prior = new ChannelPrior(ChannelPrior.Rician(3).Mean, ChannelPrior.Correlated(3, 0.4).Covariance);
            SimulatedCapture truth = CaptureSimulator.For(_array).WithPrior(prior).WithSector(Sector.FromDegrees(-40, 40)).Simulate(1).Single();
            var plan = new EstimatorPlan(new BeamGrid(_array, _array.DefaultSector), 3, new([prior]));
            Problem problem = new Workspace(plan, 256).Observe(truth.Capture.Samples);
            Capture = new(_array.Elements, 40, Array.ConvertAll(truth.Capture.Samples.ToArray(), sample => sample * new Complex32((float)problem.Capture.Scale, 0)));

            Fit = new(plan);
            Fit.Hypothesis.Model = model;
            foreach (Direction direction in truth.Directions)
            {
                Fit.Hypothesis.Add(new(direction.Ux + 0.01, _array.IsPlanar ? direction.Uy - 0.02 : 0));
            }

            var projector = new Projector(_array.Signal.WhitenedResponse, plan.MostSources, withMean: true, Kernels.Create(256, _array.Elements));
            Fit.Compute(problem, projector, new GainFit(plan), precise, nearby: null);
            Quadratic = new(plan.Grid.Space, plan.MostSources);
            new Lineariser(plan, projector).Linearise(problem.Capture, Fit, Quadratic);
        }

        /// <summary>The capture at the fit's scale.</summary>
        public Capture Capture { get; }

        public Fit Fit { get; }

        public Quadratic Quadratic { get; }

        public double DefinedLoss(Coordinates[] sources) => _array.Signal.Loss(Capture, sources, FittedPrior(Fit.Gains), Fit.Posterior.NoiseVariance);
    }
}
