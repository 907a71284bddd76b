using System.Numerics;
using System.Reflection;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;

namespace MimoVae.Training.Tests;

public sealed class TorchEstimatorTests
{
    private static readonly AntennaArray[] s_arrays =
    [
        AntennaArray.UniformLinear(19, 0.55),
        AntennaArray.Linear([0, 0.5, 1.4, 2.1, 3.3]).WithCalibration(ArrayCalibration.Random(5, 1, Angle.FromDegrees(20), seed: 1)),
        AntennaArray.Rectangular(5, 3),
    ];

    [Test]
    public void TorchSharp_and_the_managed_networks_agree_on_a_trained_model([Values] bool refine) => AssertAgreement(Small.Trained, Small.Scene, refine);

    [Test]
    public void TorchSharp_and_the_managed_networks_agree_on_any_array([ValueSource(nameof(s_arrays))] AntennaArray array, [Values(8, 16)] int width)
    {
        CaptureSimulator scene = CaptureSimulator.For(array).WithUsers(2).WithSnapshots(9).WithSnrDb(10);
        VaeModel model = VaeTrainer.For(array).WithPrior(ChannelPrior.Rayleigh(2)).WithWidth(width).WithBatchSize(8).WithEpochs(2, 1).Train(scene.Draw(100));

        AssertAgreement(model, scene, refine: false);
    }

    [Test]
    public void Both_engines_count_the_users_alike([Values] bool planar, [Values] bool refine)
    {
        AntennaArray array = planar ? AntennaArray.Rectangular(4, 3) : Small.Array;
        var users = UserCount.Between(0, 3);
        CaptureSimulator scene = CaptureSimulator.For(array).WithUsers(users).WithSnapshots(12).WithSnrDb(10);
        VaeModel model = VaeTrainer.For(array).WithUsers(users).WithBatchSize(16).WithEpochs(6, 0).Train(scene.Draw(200));
        Capture[] captures = scene.Unseen(60).Unlabelled();
        using var estimator = new TorchEstimator(model, refine: refine);

        int[] counts = [.. estimator.EstimateAll(captures).Select(estimate => estimate.Users.Count)];

        Assert.That(counts, Is.EqualTo(model.CreateEstimator(refine).EstimateAll(captures).Select(estimate => estimate.Users.Count)));
        Assert.That(counts.Distinct().Count(), Is.GreaterThan(1));
    }

    [Test]
    public void A_covariance_gives_the_directions_of_its_samples()
    {
        Capture capture = CaptureSimulator.For(Small.Array).WithUsers(Small.Trained.Users).WithSnrDb(10).Unseen(1)[0].Capture;
        Matrix<Complex> covariance = capture.ToMatrix().ConjugateTransposeAndMultiply(capture.ToMatrix()) / capture.Snapshots;
        using var estimator = new TorchEstimator(Small.Trained);

        ChannelEstimate found = estimator.Estimate(covariance, capture.Snapshots);

        IEnumerable<double> expected = estimator.Estimate(capture).Users.Select(user => user.Direction.Ux);
        Assert.That(found.Users.Select(user => user.Direction.Ux), Is.EqualTo(expected).Within(1e-3));
    }

    /// <summary>It walks the properties by reflection, so that one which is added later cannot be lost unnoticed.</summary>
    [Test]
    public void Replacing_the_gains_keeps_every_other_property()
    {
        var user = new UserEstimate(Direction.FromDegrees(10, 5), new Complex32[] { 1 })
        {
            AzimuthStandardError = Angle.FromDegrees(0.1),
            ElevationStandardError = Angle.FromDegrees(0.2),
            BearingStandardError = Angle.FromDegrees(0.3),
        };
        var estimate = new ChannelEstimate([user], FitStatus.PoorFit) { Doubts = Doubts.WeakUser, NoiseVariance = 0.5 };
        Matrix<Complex> covariance = Matrix<Complex>.Build.DenseIdentity(1);

        ChannelEstimate replaced = estimate.WithGains([[7]], covariance);

        Assert.That(replaced.Users[0].Gains.ToArray(), Is.EqualTo(new Complex32[] { 7 }));
        Assert.That(replaced.GainCovariance, Is.SameAs(covariance));
        AssertKept(estimate, replaced, new ChannelEstimate([]), nameof(estimate.Users), nameof(estimate.GainCovariance));
        AssertKept(user, replaced.Users[0], new UserEstimate(default), nameof(user.Gains));

        static void AssertKept<T>(T before, T after, T blank, params string[] changed)
        {
            foreach (PropertyInfo property in typeof(T).GetProperties().ExceptBy(changed, property => property.Name))
            {
                Assert.That(property.GetValue(before), Is.Not.EqualTo(property.GetValue(blank)), $"Set {property.Name} above.");
                Assert.That(property.GetValue(after), Is.EqualTo(property.GetValue(before)), property.Name);
            }
        }
    }

    [Test]
    public void A_batch_of_mixed_lengths_keeps_its_order()
    {
        Capture[] captures = [.. Enumerable.Range(1, 300).Select(seed => Small.Scene.WithSeed(seed).WithSnapshots(1 + (seed % 3)).Draw(1)[0])];
        using var estimator = new TorchEstimator(Small.Trained, refine: false);

        IReadOnlyList<ChannelEstimate> estimates = estimator.EstimateAll(captures);

        foreach (int i in new[] { 0, 1, 2, 255, 256, 299 })
        {
            AssertClose(estimates[i], estimator.Estimate(captures[i]));
        }
    }

    [Test]
    public void A_Paper_model_runs_only_through_TorchSharp_and_at_any_scale()
    {
        VaeModel model = VaeModel.Load(new MemoryStream(Small.BriefPaper.Train(Small.Captures).Bytes()));
        Capture capture = Small.Captures[0], loud = new(8, 12, Array.ConvertAll(capture.Samples.ToArray(), sample => sample * 1e6f));
        using var estimator = new TorchEstimator(model, refine: false);

        Assert.That(model.RequiresTorch);
        AssertClose(estimator.Estimate(loud), estimator.Estimate(capture), factor: 1e6f);
        Assert.That(() => estimator.Estimate(Small.Scene.WithSnapshots(5).Draw(1)[0]), Throws.ArgumentException.With.Message.Contains("built for 12 snapshots"));
    }

    [Test]
    public void Threads_that_share_an_estimator_get_the_answers_of_one()
    {
        using var estimator = new TorchEstimator(Small.Trained, refine: false);

        ChannelEstimate[] parallel = [.. Small.Captures.AsParallel().AsOrdered().WithDegreeOfParallelism(4).Select(estimator.Estimate)];

        Assert.That(parallel.Select(estimate => estimate.Users[0].Direction), Is.EqualTo(Small.Captures.Select(capture => estimator.Estimate(capture).Users[0].Direction)));
    }

    [Test]
    public void Unsuitable_captures_and_a_disposed_estimator_are_refused()
    {
        var estimator = new TorchEstimator(Small.Trained);

        Assert.That(() => estimator.Estimate(new(4, 1, new Complex32[4])), Throws.ArgumentException.With.Message.Contains("4 elements"));
        Assert.That(() => estimator.Estimate(new(8, 1, new Complex32[8])), Throws.ArgumentException.With.Message.Contains("all zeros"));
        estimator.Dispose();
        Assert.That(() => estimator.Estimate(Small.Captures[0]), Throws.TypeOf<ObjectDisposedException>());
    }

    internal static void AssertClose(ChannelEstimate actual, ChannelEstimate expected, float factor = 1, double tolerance = 5e-3)
    {
        Assert.That(actual.Users, Has.Count.EqualTo(expected.Users.Count));
        foreach ((UserEstimate user, UserEstimate reference) in actual.Users.Zip(expected.Users))
        {
            Assert.That(user.Direction.AngleTo(reference.Direction).Degrees, Is.LessThan(tolerance));
            Assert.That(user.Gains.ToArray().Zip(reference.Gains.ToArray(), (a, b) => ((a / factor) - b).Magnitude).Max(), Is.LessThan(tolerance));
        }

        Assert.That(((actual.GainCovariance / (factor * factor)) - expected.GainCovariance).FrobeniusNorm(), Is.LessThan(tolerance * expected.GainCovariance.FrobeniusNorm()));
    }

    private static void AssertAgreement(VaeModel model, CaptureSimulator scene, bool refine)
    {
        Capture[] captures = scene.Unseen(40).Unlabelled();
        using var estimator = new TorchEstimator(model, refine: refine);
        var pairs = estimator.EstimateAll(captures).Zip(model.CreateEstimator(refine).EstimateAll(captures)).ToList();

        // Rounding decides the order of two users with the same ux.
        pairs.RemoveAll(pair => pair.First.Users is [var first, var second] && Math.Abs(first.Direction.Ux - second.Direction.Ux) < 1e-6);
        Assert.That(pairs, Has.Count.GreaterThan(20));

        // A plane's read-out picks the heaviest window, and rounding decides between two of equal mass.
        int ties = model.Array.IsPlanar ? pairs.RemoveAll(pair => pair.First.Users.Zip(pair.Second.Users).Any(user => user.First.Direction.AngleTo(user.Second.Direction).Degrees > 0.1)) : 0;
        Assert.That(ties, Is.LessThanOrEqualTo(1));
        foreach ((ChannelEstimate actual, ChannelEstimate expected) in pairs)
        {
            AssertClose(actual, expected);
        }
    }
}
