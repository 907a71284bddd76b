using CsCheck;
using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.Inference.Tests;

internal sealed class EstimatorTests
{
    private static readonly MaximumLikelihoodEstimator s_estimator = new(Scenes.Line, 3);
    private static readonly Gen<Capture> s_captures = Gen.Int.Select(seed => Scenes.Standard.WithSnrDb(0, 20).WithSeed(seed).Captures(1)[0]);

    [Test]
    public void Scaling_changes_no_angle_and_scales_the_rest() => Seeded.Check(s_captures.Select(Gen.Double[-25, 25]), 100, input =>
    {
        double scale = Math.Pow(10, input.Item2);
        ChannelEstimate plain = s_estimator.Estimate(input.Item1), scaled = s_estimator.Estimate(Capture.FromMatrix(input.Item1.ToMatrix() * scale));
        Assert.That(Degrees(scaled), Is.EqualTo(Degrees(plain)).Within(1e-3));
        Assert.That(scaled.NoiseVariance / scale / scale, Is.EqualTo(plain.NoiseVariance).Within(0.1).Percent);
        Assert.That(((scaled.Gains() / scale) - plain.Gains()).FrobeniusNorm(), Is.LessThan(1e-2 * plain.Gains().FrobeniusNorm()));
    });

    [Test]
    public void Conjugation_mirrors_the_angles() => Seeded.Check(s_captures, 100, capture =>
        Assert.That(Degrees(s_estimator.Estimate(capture.Conjugate())).Select(angle => -angle).Order(), Is.EqualTo(Degrees(s_estimator.Estimate(capture))).Within(2e-3)));

    [Test]
    public void The_order_of_snapshots_does_not_matter() => Seeded.Check(s_captures.Select(Gen.Shuffle(Enumerable.Range(0, 40).ToArray())), 100, input =>
    {
        var shuffled = input.Item1.ToMatrix();
        shuffled.PermuteColumns(new(input.Item2));
        Assert.That(Degrees(s_estimator.Estimate(Capture.FromMatrix(shuffled))), Is.EqualTo(Degrees(s_estimator.Estimate(input.Item1))).Within(1e-3));
    });

    [Test]
    public void Any_finite_capture_gives_a_finite_answer() => Seeded.Check(
        Gen.Select(Gen.Int[2, 12], Gen.Int[1, 6], Gen.Int[1, 11], Gen.Int[0, 3], Gen.Int),
        400,
        input =>
        {
            (int elements, int snapshots, int users, int kind, int seed) = input;
            var random = new Random(seed);
            Complex32[] samples = [.. Enumerable.Range(0, elements * snapshots).Select(i => kind switch
            {
                0 => new Complex32(i == 0 ? 1 : 0, 0),
                1 => Complex32.One,
                2 => new Complex32(random.Next(-1, 2), 1) * MathF.Pow(10, random.Next(-20, 20)),
                _ => new Complex32(random.NextSingle() - 0.5f, random.NextSingle() - 0.5f),
            })];
            int most = Math.Min(users, elements - 1);
            ChannelEstimate estimate = new MaximumLikelihoodEstimator(AntennaArray.UniformLinear(elements), UserCount.Between(seed % 2 == 0 ? 0 : most, most)).Estimate(new(elements, snapshots, samples));
            Assert.That(estimate.Users.SelectMany(user => new[] { user.Direction.Ux, user.AzimuthStandardError.Value.Radians, user.PathGain(0) }).Append(estimate.NoiseVariance.Value).All(double.IsFinite));
        });

    [TestCase(-60, 60, new[] { -60.0, 5, 60 }, 1e-3)]
    [TestCase(-90, 90, new[] { -86.0, 5, 40 }, 1e-2)]
    [TestCase(-90, 90, new[] { -30.0, 5, 88 }, 1e-2)]
    [TestCase(-60, 60, new[] { 10.0, 11, 40 }, 1e-3)]
    public void Noise_free_users_are_found_at_edges_and_near_endfire(double minimum, double maximum, double[] angles, double tolerance)
    {
        Capture capture = Scenes.Standard.WithDirections(angles.Select(angle => Direction.FromDegrees(angle))).WithSnrDb(double.PositiveInfinity).Captures(1)[0];
        ChannelEstimate estimate = new MaximumLikelihoodEstimator(Scenes.Line, 3, Sector.FromDegrees(minimum, maximum)).Estimate(capture);
        Assert.That(Degrees(estimate), Is.EqualTo(angles).Within(tolerance));
        Assert.That(estimate.Status, Is.EqualTo(FitStatus.Fits));
    }

    [Test]
    public void The_span_call_gives_the_same_answer_and_allocates_nothing([Values] bool network, [Values] bool refine)
    {
        ElboEstimator estimator = network ? Scenes.RandomModel(Scenes.Line).CreateEstimator(refine) : new MaximumLikelihoodEstimator(Scenes.Line, refine ? UserCount.Between(0, 3) : 3);
        Capture[] captures = Scenes.Standard.WithChannel(ChannelPrior.Coherent).WithSnrDb(-10, 40).Captures(200);
        var directions = new Direction[3];
        var gains = new Complex32[120];
        var errors = new Angle[3];
        foreach (Capture capture in captures)
        {
            ChannelEstimate expected = estimator.Estimate(capture);
            EstimateSummary summary = estimator.Estimate(capture.Samples, directions, gains, errors);
            Assert.That((summary.Status, summary.NoiseVariance), Is.EqualTo((expected.Status, expected.NoiseVariance.Value)));
            Assert.That(directions[..summary.Users], Is.EqualTo(expected.Directions()));
            Assert.That(errors[..summary.Users], Is.EqualTo(expected.Users.Select(user => user.AzimuthStandardError.Value)));
            Assert.That(gains[..(40 * summary.Users)], Is.EqualTo(expected.Users.SelectMany(user => user.Gains.ToArray())));
        }

        long before = GC.GetAllocatedBytesForCurrentThread();
        foreach (Capture capture in captures)
        {
            estimator.Estimate(capture.Samples, directions, gains, errors);
        }

        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.Zero);
    }

    [Test]
    public void The_batch_call_gives_the_same_answers_passes_an_empty_capture_and_names_a_bad_one()
    {
        var estimator = new MaximumLikelihoodEstimator(Scenes.Line, UserCount.Between(0, 3));
        Capture[] captures = Scenes.Standard.WithUsers(estimator.Users).Captures(50);
        Complex32[] samples = [.. captures.SelectMany(capture => capture.Samples.ToArray())], gains = new Complex32[50 * 3 * 40];
        var summaries = new EstimateSummary[50];
        var directions = new Direction[50 * 3];
        var errors = new Angle[50 * 3];
        estimator.EstimateBatch(samples, summaries, directions, gains, errors);
        foreach ((int i, ChannelEstimate expected) in estimator.EstimateAll(captures).Index())
        {
            Assert.That(directions.Skip(3 * i).Take(summaries[i].Users), Is.EqualTo(expected.Directions()));
            Assert.That(errors.Skip(3 * i).Take(summaries[i].Users), Is.EqualTo(expected.Users.Select(user => user.AzimuthStandardError.Value)));
            Assert.That(gains.Skip(120 * i).Take(40 * summaries[i].Users), Is.EqualTo(expected.Users.SelectMany(user => user.Gains.ToArray())));
        }

        samples.AsSpan(7 * 1280, 1280).Clear();
        var withGap = new EstimateSummary[50];
        estimator.EstimateBatch(samples, withGap, directions, gains, null);
        Assert.That((withGap[7].Users, withGap[7].Status), Is.EqualTo((0, FitStatus.Unresolved)));
        Assert.That(withGap.Where((_, i) => i != 7), Is.EqualTo(summaries.Where((_, i) => i != 7)));

        samples[7 * 1280] = new(float.NaN, 0);
        Assert.That(() => estimator.EstimateBatch(samples, summaries, directions), Throws.ArgumentException.With.Message.Contains("Capture 7: The capture holds a sample that is NaN"));
        Assert.That(() => estimator.EstimateBatch(samples, summaries.AsMemory(1), directions), Throws.ArgumentException.With.Message.Contains("do not divide"));
    }

    [Test]
    public void A_million_estimates_from_eight_threads_match_one_thread_with_flat_memory()
    {
        ElboEstimator estimator = Scenes.TrainedModel.CreateEstimator();
        Capture[] captures = Scenes.Standard.WithSnrDb(-10, 20).Captures(1000);
        ChannelEstimate[] expected = Array.ConvertAll(captures, estimator.Estimate);
        long before = GC.GetTotalMemory(forceFullCollection: true);
        int mismatches = 0;
        Thread[] threads = [.. Enumerable.Range(0, 8).Select(thread => new Thread(() =>
        {
            for (int i = 0; i < 125_000; i++)
            {
                int index = ((i * ((2 * thread) + 1)) + thread) % captures.Length;
                if (!estimator.Estimate(captures[index]).Users.Zip(expected[index].Users).All(pair => pair.First.Direction == pair.Second.Direction && pair.First.Gains.Span.SequenceEqual(pair.Second.Gains.Span)))
                {
                    Interlocked.Increment(ref mismatches);
                }
            }
        }))];
        Array.ForEach(threads, thread => thread.Start());
        Array.ForEach(threads, thread => thread.Join());
        Assert.That(mismatches, Is.Zero);

        // Seven more workspaces take about 1.2 MB each. The smallest leak, one object for each estimate, would add 24 MB.
        Assert.That(GC.GetTotalMemory(forceFullCollection: true) - before, Is.LessThan(12_000_000));
        GC.KeepAlive(estimator);
        GC.KeepAlive(expected);
    }

    [Test]
    public void Bad_input_is_named_and_leaves_the_estimator_working()
    {
        Capture capture = Scenes.Standard.Captures(1)[0];
        double[] before = Degrees(s_estimator.Estimate(capture));
        Complex32[] broken = capture.Samples.ToArray();
        broken[^1] = new(float.NaN, 0);
        Fails("NaN or infinite", () => s_estimator.Estimate(broken, new Direction[3]));
        Fails("all zeros", () => s_estimator.Estimate(new Capture(32, 2, new Complex32[64])));
        Fails("8 elements but the array has 32", () => s_estimator.Estimate(new Capture(8, 1, broken.AsSpan(0, 8))));
        Fails("whole number of snapshots", () => s_estimator.Estimate(broken.AsSpan(1), new Direction[3]));
        Fails("must hold 3", () => s_estimator.Estimate(capture.Samples, new Direction[2]));
        Fails("must hold 120", () => s_estimator.Estimate(capture.Samples, new Direction[3], new Complex32[119]));
        Fails("need at least 5 elements", () => _ = new MaximumLikelihoodEstimator(AntennaArray.UniformLinear(4), 4));
        Fails("ambiguous", () => _ = new MaximumLikelihoodEstimator(AntennaArray.UniformLinear(8, 1), 1, Sector.FromDegrees(-60, 60)));
        Fails("prior is for 2 users", () => _ = new MaximumLikelihoodEstimator(Scenes.Line, 3, prior: ChannelPrior.Rayleigh(2)));
        Assert.That(Degrees(s_estimator.Estimate(capture)), Is.EqualTo(before));

        static void Fails(string cause, Action action) => Assert.That(action, Throws.InstanceOf<ArgumentException>().With.Message.Contains(cause));
    }

    private static double[] Degrees(ChannelEstimate estimate) => [.. estimate.Users.Select(user => user.Direction.Azimuth.Degrees)];
}
