using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using Complex = System.Numerics.Complex;

namespace MimoVae.Training.Tests;

public sealed class DataTests : ScopedTest
{
    [Test]
    public void A_long_stream_is_read_once_and_sampled_uniformly()
    {
        int enumerations = 0;

        var sample = CaptureReservoir.Fill(Stream(), Small.Array, limit: 4000, seed: 1, _ => { }, default);

        Assert.That((enumerations, sample.Read, sample.Positions.Distinct().Count()), Is.EqualTo((1, 100_000L, 4000)));
        Assert.That(sample.Positions.CountBy(position => position / 25_000).Select(pair => pair.Value), Has.Exactly(4).InRange(900, 1100));
        Assert.That(sample.Captures, Is.EqualTo(sample.Positions.Select(position => Small.Captures[position % 220])));

        IEnumerable<Capture> Stream()
        {
            enumerations++;
            for (int i = 0; i < 100_000; i++)
            {
                yield return Small.Captures[i % 220];
            }
        }
    }

    [Test]
    public void Without_a_limit_the_sample_fits_in_a_gigabyte()
    {
        var megabyte = new Capture(8, 1 << 14, Enumerable.Repeat(Complex32.One, 1 << 17).ToArray());

        var sample = CaptureReservoir.Fill(Enumerable.Repeat(megabyte, 5000), Small.Array, limit: null, seed: 1, _ => { }, default);

        Assert.That(sample.Captures, Has.Length.EqualTo(1024));
        Assert.That(sample.Positions.Average(), Is.EqualTo(2500).Within(150));
    }

    [Test]
    public void Condensing_keeps_the_mean_snapshot_and_the_covariance([Values(1, 5, 300)] int snapshots)
    {
        Capture capture = Small.Scene.WithChannel(users => ChannelPrior.Rician(users)).WithSnapshots(snapshots).Draw(1)[0];

        Capture condensed = new SnapshotCondenser(capture.Elements).Condense(capture);

        Assert.That(condensed.Snapshots, Is.EqualTo(9));
        AssertSameMoments(condensed, capture);
    }

    [Test]
    public void Padding_keeps_the_mean_snapshot_and_the_covariance([Values(1, 5, 12)] int snapshots)
    {
        Capture capture = Small.Scene.WithChannel(users => ChannelPrior.Rician(users)).WithSnapshots(snapshots).Draw(1)[0];

        Capture padded = SnapshotPadding.Pad(capture, 12);

        Assert.That(padded.Snapshots, Is.EqualTo(12));
        AssertSameMoments(padded, capture);
    }

    private static void AssertSameMoments(Capture actual, Capture expected)
    {
        Assert.That((Mean(actual) - Mean(expected)).L2Norm(), Is.LessThan(1e-5));
        Assert.That((Covariance(actual) - Covariance(expected)).FrobeniusNorm(), Is.LessThan(1e-4));

        static Vector<Complex> Mean(Capture capture) => capture.ToMatrix().RowSums() / capture.Snapshots;

        static Matrix<Complex> Covariance(Capture capture) =>
            capture.ToMatrix().ConjugateTransposeAndMultiply(capture.ToMatrix()) / capture.Snapshots;
    }
}
