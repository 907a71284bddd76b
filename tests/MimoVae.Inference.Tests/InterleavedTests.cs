using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.Inference.Tests;

public class InterleavedTests
{
    private const int Elements = 5;
    private const int Snapshots = 7;

    private static readonly AntennaArray Line = AntennaArray.UniformLinear(Elements);
    private static readonly MaximumLikelihoodEstimator Estimator = new(Line, 2);

    // Whole numbers, so that every type holds them exactly.
    private static readonly Capture Recorded = new(Elements, Snapshots, [..
        CaptureSimulator.For(Line).WithUsers(2).WithSnapshots(Snapshots).WithSnrDb(20).Simulate(1).Single().Capture.Samples.ToArray()
            .Select(sample => new Complex32(MathF.Round(100 * sample.Real), MathF.Round(100 * sample.Imaginary)))]);

    [Test]
    public void A_capture_is_made_from_either_type_in_either_order([Values] SampleOrder order)
    {
        float[] floats = Interleave(order);
        short[] shorts = Array.ConvertAll(floats, number => (short)number);

        Assert.That(Capture.FromInterleaved(Elements, floats, order).Samples.ToArray(), Is.EqualTo(Recorded.Samples.ToArray()));
        Assert.That(Capture.FromInterleaved(Elements, shorts, order).Samples.ToArray(), Is.EqualTo(Recorded.Samples.ToArray()));
    }

    [Test]
    public void The_span_call_gives_the_same_answer_and_allocates_nothing([Values] SampleOrder order, [Values] bool sixteenBits)
    {
        float[] floats = Interleave(order);
        short[] shorts = Array.ConvertAll(floats, number => (short)number);
        var expectedDirections = new Direction[2];
        var expectedGains = new Complex32[2 * Snapshots];
        var directions = new Direction[2];
        var gains = new Complex32[2 * Snapshots];
        EstimateSummary Estimate() => sixteenBits
            ? Estimator.EstimateInterleaved(shorts, order, directions, gains)
            : Estimator.EstimateInterleaved(floats, order, directions, gains);

        Assert.That(Estimate(), Is.EqualTo(Estimator.Estimate(Recorded.Samples, expectedDirections, expectedGains)));
        Assert.That(directions, Is.EqualTo(expectedDirections));
        Assert.That(gains, Is.EqualTo(expectedGains));

        long before = GC.GetAllocatedBytesForCurrentThread();
        Estimate();
        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.Zero);
    }

    [Test]
    public void A_buffer_that_ends_within_a_snapshot_is_refused([Values] SampleOrder order, [Values(1, 2)] int missing)
    {
        float[] floats = Interleave(order)[..^missing];
        Assert.That(() => Capture.FromInterleaved(Elements, floats, order), Throws.ArgumentException.With.Message.Contains("whole"));
        Assert.That(() => Estimator.EstimateInterleaved(floats, order, new Direction[2]), Throws.ArgumentException.With.Message.Contains("whole"));
    }

    private static float[] Interleave(SampleOrder order)
    {
        var matrix = Recorded.ToMatrix();
        var samples = order == SampleOrder.ByElement ? matrix.ToRowMajorArray() : matrix.ToColumnMajorArray();
        return [.. samples.SelectMany(sample => new[] { (float)sample.Real, (float)sample.Imaginary })];
    }
}
