using MimoVae.Channels;
using MimoVae.IO;
using MimoVae.Subspace;

namespace MimoVae.Evaluation.Tests;

/// <summary>MUSIC on public recordings, against the medians of an independent NumPy implementation.</summary>
public class RecordingTests
{
    [Test]
    public void Music_on_the_60_ghz_line() => Assert.That(
        MedianError(AntennaArray.UniformLinear(6, 0.58), Sector.FromDegrees(-55, 55), "mmwave60/line6.npy", Read("mmwave60/line6_truth_deg.npy").Select(degrees => Direction.FromDegrees(degrees))),
        Is.EqualTo(0.56).Within(0.02));

    [Test]
    public void Music_on_the_bluetooth_ceiling_arrays()
    {
        var array = AntennaArray.FromPositions(Read("ble/planar16_positions.npy").Chunk(2).Select(p => new ElementPosition(p[0], p[1])));
        Assert.That(
            MedianError(array, Sector.Full, "ble/planar16.npy", Read("ble/planar16_truth_uxuy.npy").Chunk(2).Select(u => Direction.FromCosines(u[0], u[1]))),
            Is.EqualTo(7.6).Within(0.3));
    }

    private static double[] Read(string file) => NumericArray.Open(TestData.Find(file)).ReadReal();

    private static double MedianError(AntennaArray array, Sector sector, string file, IEnumerable<Direction> truths)
    {
        SpectralEstimator music = ClassicalEstimator.For(array).WithSector(sector).Music();
        var scorer = new Scorer();
        foreach ((Capture capture, Direction truth) in CaptureFile.Open(TestData.Find(file)).Zip(truths))
        {
            scorer.Add(music.Estimate(capture), [truth]);
        }

        return scorer.ToScore().MedianDegrees.Value;
    }
}
