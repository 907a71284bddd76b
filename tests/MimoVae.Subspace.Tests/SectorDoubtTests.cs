using MimoVae.Channels;

namespace MimoVae.Subspace.Tests;

public class SectorDoubtTests
{
    private static IEnumerable<TestCaseData> Cases()
    {
        string[] onLines = [.. Methods.All, "kr_music"];
        return
        [
            .. onLines.Select(method => new TestCaseData(method, AntennaArray.UniformLinear(4))),
            .. onLines.Select(method => new TestCaseData(method, AntennaArray.UniformLinear(21, 0.4))),
            .. Methods.AnyArray.Select(method => new TestCaseData(method, AntennaArray.Rectangular(5, 3))),
            .. Methods.AnyArray.Select(method => new TestCaseData(method, AntennaArray.Circular(9, 0.6))),
            new("music", AntennaArray.UniformLinear(8).WithCalibration(ArrayCalibration.Random(8, 2, Angle.FromDegrees(60), 1))),
        ];
    }

    [TestCaseSource(nameof(Cases))]
    public void A_source_beyond_the_sector_is_named(string method, AntennaArray array)
    {
        ChannelEstimate[] estimates = Estimate(method, array, array.At(80));
        Assert.That(estimates.Select(estimate => estimate.Doubts & ~Doubts.AtSectorEdge), Is.All.EqualTo(Doubts.SourceOutsideSector));
        Assert.That(estimates.Select(estimate => estimate.Status), Is.All.AnyOf(FitStatus.PoorFit, FitStatus.Unresolved));
    }

    [TestCaseSource(nameof(Cases))]
    public void Only_a_stronger_source_outside_raises_a_doubt(string method, AntennaArray array)
    {
        Direction outside = array.IsPlanar ? Direction.FromDegrees(0, -78) : Direction.FromDegrees(-78);
        ChannelEstimate[] strong = Estimate(method, array, array.At(10).WithInterferer(outside, 10));
        ChannelEstimate[] weak = Estimate(method, array, array.At(10).WithInterferer(outside, -10));
        Assert.That(strong.Select(estimate => estimate.Doubts.HasFlag(Doubts.SourceOutsideSector)), Is.All.True);
        Assert.That(weak.Select(estimate => estimate.Doubts), Is.All.EqualTo(Doubts.None));
    }

    [TestCaseSource(nameof(Cases))]
    public void A_user_truly_on_the_edge_is_no_poor_fit(string method, AntennaArray array)
    {
        ChannelEstimate[] estimates = Estimate(method, array, array.At(array.DefaultSector.MinimumAzimuth.Degrees));
        Assert.That(estimates.Select(estimate => estimate.Status), Is.All.EqualTo(FitStatus.Unchecked));
        Assert.That(estimates.Select(estimate => estimate.Doubts).Distinct(), Is.EquivalentTo(new[] { Doubts.None, Doubts.AtSectorEdge }));
    }

    [TestCaseSource(nameof(Cases))]
    public void Positions_in_metres_give_an_impossible_direction(string method, AntennaArray array)
    {
        const double WavelengthInMetres = 0.125;
        AntennaArray inMetres = AntennaArray
            .FromPositions(array.Positions.Select(place => new ElementPosition(WavelengthInMetres * place.X, WavelengthInMetres * place.Y)))
            .WithCalibration(array.Calibration);
        ChannelEstimate[] estimates = Estimate(method, inMetres, array.At(20));
        Assert.That(estimates.Select(estimate => estimate.Doubts & ~Doubts.AtSectorEdge), Is.All.EqualTo(Doubts.ImpossibleDirection));
    }

    [Test]
    public void The_horizon_pins_nobody()
    {
        var array = AntennaArray.UniformLinear(6, 0.4);
        ClassicalEstimator music = ClassicalEstimator.For(array).WithSector(Sector.Full).Music();
        IEnumerable<SimulatedCapture> truths = array.At(90).WithSnrDb(10).Simulate(20);
        Assert.That(truths.Select(truth => music.Estimate(truth.Capture).Doubts), Is.All.EqualTo(Doubts.None));
    }

    [Test]
    public void A_covariance_gets_the_doubts_of_its_capture()
    {
        var array = AntennaArray.UniformLinear(4);
        var samples = array.At(80).WithSnrDb(20).One().ToMatrix();
        ChannelEstimate estimate = ClassicalEstimator.For(array).Music().Estimate(samples.ConjugateTransposeAndMultiply(samples), 40);
        Assert.That(estimate.Doubts, Is.EqualTo(Doubts.AtSectorEdge | Doubts.SourceOutsideSector));
    }

    private static ChannelEstimate[] Estimate(string method, AntennaArray array, CaptureSimulator scene)
    {
        ClassicalEstimatorBuilder builder = ClassicalEstimator.For(array);
        ClassicalEstimator estimator = method == "kr_music" ? builder.KrMusic(snapshotsPerFrame: 4) : builder.Make(method);
        return [.. scene.WithSnrDb(15).WithSnapshots(80).Simulate(12).Select(truth => estimator.Estimate(truth.Capture))];
    }
}
