using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using MimoVae.IO;

namespace MimoVae.Inference.Tests;

/// <summary>Real arrays, and inputs that stand for kinds of fault.</summary>
internal sealed class RecordingTests
{
    [TestCase("two_users_one_snapshot", 0, 3, new[] { -20.0, 25 }, Doubts.None)]
    [TestCase("near_far_45", 2, 2, new[] { -20.0, 25 }, Doubts.None)]
    [TestCase("interferer", 1, 1, new[] { 10.0 }, Doubts.SourceOutsideSector)]
    [TestCase("dead_element", 0, 3, new[] { 25.0 }, Doubts.FaultyElement)]
    [TestCase("phase_errors", 0, 3, new[] { 25.0 }, Doubts.ArrayMismatch)]
    [TestCase("iq_imbalance", 0, 3, new[] { 25.0 }, Doubts.IqImage)]
    [TestCase("filtered_noise", 0, 3, new double[0], Doubts.CorrelatedSnapshots)]
    [TestCase("filtered_source", 1, 1, new[] { 25.0 }, Doubts.None)]
    public void A_fault_gets_the_right_answer(string name, int fewest, int most, double[] degrees, Doubts doubt)
    {
        Capture[] captures = [.. CaptureFile.Open(TestData.Find($"faults/{name}.npy"), new() { Layout = "ces" })];
        var estimator = new MaximumLikelihoodEstimator(AntennaArray.UniformLinear(captures[0].Elements), UserCount.Between(fewest, most));
        foreach (ChannelEstimate estimate in estimator.EstimateAll(captures))
        {
            Assert.That(estimate.Directions().Select(direction => direction.Azimuth.Degrees), Is.EqualTo(degrees).Within(1));
            Assert.That((estimate.Status, estimate.Doubts.HasFlag(doubt)), Is.EqualTo((FitStatus.Fits, true)));
        }
    }

    [Test]
    public void The_real_lines_intervals_hold_in_seven_captures_of_ten()
    {
        Capture[] captures = [.. CaptureFile.Open(TestData.Find("mmwave60/line6.npy"))];
        var estimator = new MaximumLikelihoodEstimator(AntennaArray.UniformLinear(6, 0.58), 1, Sector.FromDegrees(-55, 55));
        var trial = new Trial(estimator.EstimateAll(captures).Zip(TruthFile.Read(TestData.Find("mmwave60/line6_truth_deg.npy"), captures.Length).Directions));
        Assert.That(trial.IntervalsThatHold, Is.GreaterThan(0.7));
    }

    [Test]
    public void Three_faint_sources_are_found_in_a_radio_telescopes_covariance([Values(0, 1)] int polarisation, [Values(48, 1000, 195_312)] int snapshots)
    {
        AntennaArray array = PositionFile.Read(TestData.Find("lofar/positions.npy"));
        Matrix<Complex> covariance = CaptureFile.Open(TestData.Find("lofar/covariance.npy"), new() { Layout = "ces" }).ElementAt(polarisation).ToMatrix();
        Direction[] found = new MaximumLikelihoodEstimator(array, 3, Sector.Full).Estimate(covariance, snapshots).Directions();
        IEnumerable<Direction> truth = Triples("truth_xyz").Select(vector => Direction.FromVector(vector[0], vector[1], vector[2]));
        Assert.That(truth.Select(source => found.Min(direction => direction.AngleTo(source).Degrees)), Has.All.LessThan(1.1));

        static IEnumerable<double[]> Triples(string name) => NumericArray.Open(TestData.Find($"lofar/{name}.npy")).ReadReal().Chunk(3);
    }
}
