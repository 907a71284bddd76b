using MimoVae.Channels;

namespace MimoVae.Subspace.Tests;

/// <summary>A uniform line whose elements are listed along −x.</summary>
public class BackwardLineTests
{
    private static readonly AntennaArray Line = AntennaArray.Linear(Enumerable.Range(0, 8).Select(n => 1 - (0.45 * n)));

    [Test]
    public void Every_method_finds_the_angles([ValueSource(typeof(Methods), nameof(Methods.Sharp))] string method, [Values(1, 3)] int subarrays)
    {
        AntennaArray array = Line.WithCalibration(ArrayCalibration.Random(8, 1, Angle.FromDegrees(30), 1));
        ClassicalEstimator estimator = ClassicalEstimator.For(array)
            .WithUsers(2)
            .WithSector(Sector.FromDegrees(-20, 60))
            .WithSpatialSmoothing(subarrays)
            .Make(method);
        Assert.That(estimator.Estimate(array.At(-12, 47).One()).Degrees(), Is.EqualTo(new[] { -12, 47 }).Within(1e-3));
    }

    [Test]
    public void Kr_music_finds_the_angles()
    {
        Capture capture = Line.At(-12, 47).WithSnapshots(4000).WithPowerFrames(snapshotsPerFrame: 200).WithSnrDb(10).One();
        ChannelEstimate estimate = ClassicalEstimator.For(Line).WithUsers(2).KrMusic(snapshotsPerFrame: 200).Estimate(capture);
        Assert.That(estimate.Degrees(), Is.EqualTo(new[] { -12, 47 }).Within(0.5));
    }
}
