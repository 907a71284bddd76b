using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Inference.Tests;

/// <summary>The K×K algebra against the N×N definitions that it abbreviates.</summary>
internal sealed unsafe class ObjectiveTests
{
    [Test]
    public void The_loss_is_the_negative_log_likelihood([Values("line", "plane", "faulty")] string name, [Values] GainModel model)
    {
        (Descent<Lanes256> descent, Hypothesis hypothesis, AntennaArray array, Matrix<Complex> samples) = Prepare(name, model);
        descent.Evaluate(hypothesis);
        Assert.That(descent.Gains.Posterior.Loss, Is.EqualTo(DirectLoss(descent, hypothesis, array, samples)).Within(0.05));
    }

    [Test]
    public void The_gradient_matches_differences_of_the_likelihood([Values("line", "plane", "faulty")] string name, [Values] GainModel model, [Values] bool precise)
    {
        (Descent<Lanes256> descent, Hypothesis hypothesis, AntennaArray array, Matrix<Complex> samples) = Prepare(name, model);
        descent.Evaluate(hypothesis);
        if (precise)
        {
            descent.Projection.MakePrecise();
            descent.Gains.Fit(model, warm: true);
        }

        descent.Linearise(model);
        double[] gradient = descent.Newton.Gradient.ToArray();
        for (int p = 0; p < gradient.Length; p++)
        {
            double[] cosines = p < 3 ? hypothesis.Ux : hypothesis.Uy;
            cosines[p % 3] += 1e-6;
            double above = DirectLoss(descent, hypothesis, array, samples);
            cosines[p % 3] -= 2e-6;
            double below = DirectLoss(descent, hypothesis, array, samples);
            cosines[p % 3] += 1e-6;
            Assert.That(gradient[p], Is.EqualTo((above - below) / 2e-6).Within(1e-3 * gradient.Max(Math.Abs)));
        }
    }

    [Test]
    public void The_gains_are_the_closed_form_posterior([Values(1, 5, 40, 333)] int snapshots, [ValueSource(typeof(Scenes), nameof(Scenes.Widths))] int width)
    {
        AntennaArray array = Scenes.Array("faulty");
        Capture capture = CaptureSimulator.For(array).WithPrior(ChannelPrior.Rician(3)).WithSnapshots(snapshots).WithSnrDb(5).Captures(1)[0];
        var pipeline = new Pipeline(new(new(array, array.DefaultSector), 3, new([ChannelPrior.Rician(3)])) { Refines = false }, width);

        ChannelEstimate estimate = pipeline.Estimate(capture);

        (ChannelPrior prior, double noise) = pipeline.With(capture, workspace => (FittedPrior(workspace.Posterior, 1 / workspace.Scale), workspace.Posterior.NoiseVariance / workspace.Scale / workspace.Scale));
        GainEstimate expected = ChannelGains.Posterior(array, estimate.Directions(), capture, prior, noise);
        Assert.That((estimate.Gains() - expected.Mean).FrobeniusNorm(), Is.LessThan(1e-4 * expected.Mean.FrobeniusNorm()));
        Assert.That((estimate.GainCovariance - expected.Covariance).FrobeniusNorm(), Is.LessThan(1e-4 * expected.Covariance.FrobeniusNorm()));
    }

    private static ChannelPrior FittedPrior(Posterior posterior, double unit = 1) => new(
        MathNet.Numerics.LinearAlgebra.Vector<Complex>.Build.Dense(3, k => posterior.HasMean ? unit * posterior.PriorMean[k, 0] : 0),
        Matrix<Complex>.Build.Dense(3, 3, (i, j) => unit * unit * posterior.NoiseVariance * posterior.PriorCovariance[i, j]));

    private static double DirectLoss(Descent<Lanes256> descent, Hypothesis hypothesis, AntennaArray array, Matrix<Complex> samples)
    {
        ChannelPrior prior = FittedPrior(descent.Gains.Posterior);
        Matrix<Complex> steering = array.SteeringMatrix([.. Enumerable.Range(0, 3).Select(k => Direction.FromCosines(hypothesis.Ux[k], hypothesis.Uy[k]))]);
        Matrix<Complex> covariance = (steering * prior.Covariance * steering.ConjugateTranspose()) + (descent.Gains.Posterior.NoiseVariance * Matrix<Complex>.Build.DenseIdentity(array.Elements));
        var mean = steering * prior.Mean;
        Matrix<Complex> centred = samples.MapIndexed((n, _, value) => value - mean[n]);
        return (samples.ColumnCount * (Math.Log(covariance.Determinant().Real) - array.Elements)) + centred.ConjugateTransposeThisAndMultiply(covariance.Solve(centred)).Trace().Real;
    }

    private static (Descent<Lanes256>, Hypothesis, AntennaArray, Matrix<Complex>) Prepare(string name, GainModel model)
    {
        AntennaArray array = Scenes.Array(name);
        var prior = new ChannelPrior(ChannelPrior.Rician(3).Mean, ChannelPrior.Correlated(3, 0.4).Covariance);
        SimulatedCapture truth = CaptureSimulator.For(array).WithPrior(prior).WithSector(Sector.FromDegrees(-40, 40)).Simulate(1).Single();
        var covariance = new CaptureCovariance<Lanes256>(array.Elements);
        fixed (MathNet.Numerics.Complex32* samples = truth.Capture.Samples)
        {
            covariance.Load((float*)samples, truth.Capture.Snapshots);
        }

        var hypothesis = new Hypothesis(3) { Model = model };
        foreach (Direction direction in truth.Directions)
        {
            hypothesis.Add(direction.Ux + 0.01, array.IsPlanar ? direction.Uy - 0.02 : 0);
        }

        return (new(new(new(array, array.DefaultSector), 3, new([prior])), covariance), hypothesis, array, truth.Capture.ToMatrix() * covariance.Scale);
    }
}
