using MimoVae.Channels;

namespace MimoVae.Subspace.Tests;

public class ScratchTests
{
    [Test]
    public void What_was_taken_survives_growth_and_inner_scopes()
    {
        using Scratch.Scope outer = Scratch.Open();
        ArraySegment<double> kept = Scratch.Take(5);
        kept.AsSpan().Fill(7);
        foreach (int count in new[] { 3, Scratch.Limit / 2, 3, Scratch.Limit + 1 })
        {
            using Scratch.Scope inner = Scratch.Open();
            Span<double> taken = Scratch.Take(count);
            Assert.That(taken.Length, Is.EqualTo(count));
            Assert.That(taken.ContainsAnyExcept(0), Is.False);
            taken.Fill(1);
        }

        Assert.That(kept, Is.All.EqualTo(7));
    }

    [Test]
    public void A_call_allocates_little_beyond_its_result([ValueSource(typeof(Methods), nameof(Methods.All))] string method)
    {
        var line = AntennaArray.UniformLinear(32);
        ClassicalEstimator estimator = ClassicalEstimator.For(line).WithUsers(3).Make(method);
        Capture capture = line.At(-30, 5, 20).WithSnapshots(40).WithSnrDb(0).One();
        estimator.Estimate(capture);
        estimator.Estimate(capture);

        long before = GC.GetAllocatedBytesForCurrentThread();
        estimator.Estimate(capture);

        // The covariance alone would take 16 KB.
        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(16 * 1024));
    }

    [Test]
    public void No_call_depends_on_earlier_ones_or_on_its_thread([ValueSource(typeof(Methods), nameof(Methods.AnyArray))] string method)
    {
        AntennaArray ring = AntennaArray.Circular(7, 0.5)
            .ForBearings()
            .WithCalibration(new(ArrayCalibration.Random(7, 1, Angle.FromDegrees(20), 1).ElementResponses, coupling: 0.1));
        ClassicalEstimatorBuilder builder = ClassicalEstimator.For(ring).WithUsers(2);
        Capture[] captures = [.. CaptureSimulator.For(ring).WithUsers(2).Simulate(40).Select(simulated => simulated.Capture)];

        IEnumerable<ChannelEstimate> alone = captures.Select(capture => builder.Make(method).Estimate(capture));
        IEnumerable<ChannelEstimate> together = builder.Make(method).EstimateAll(captures, 4);
        Assert.That(together.Select(Directions), Is.EqualTo(alone.Select(Directions)));

        static Direction[] Directions(ChannelEstimate estimate) => [.. estimate.Users.Select(user => user.Direction)];
    }
}
