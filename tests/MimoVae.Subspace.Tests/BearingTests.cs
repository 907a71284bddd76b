using MimoVae.Channels;

namespace MimoVae.Subspace.Tests;

public class BearingTests
{
    private static readonly AntennaArray s_circle = AntennaArray.Circular(8, 0.6).ForBearings();

    private static readonly AntennaArray s_rings =
        AntennaArray.FromPositions(AntennaArray.Circular(16, 0.6).Positions.Select((place, n) => place with { Z = 0.4 * (n % 2) }));

    [Test]
    public void Each_spectral_method_finds_bearings_all_round([Values("music", "mvdr", "bartlett", "averaged")] string method, [Values(0, 0.02, 180, 359.9)] double degrees)
    {
        ClassicalEstimatorBuilder builder = ClassicalEstimator.For(s_circle);
        SpectralEstimator estimator = method switch
        {
            "music" => builder.Music(),
            "mvdr" => builder.Mvdr(),
            "bartlett" => builder.Bartlett(),
            _ => builder.WithForwardBackward().Music(),
        };
        Capture capture = Record(s_circle, Bearing(degrees));

        ChannelEstimate estimate = estimator.Estimate(capture);
        SpatialSpectrum spectrum = estimator.Spectrum(capture);

        Assert.That(estimate.Users.Single().Direction.AngleTo(Bearing(degrees)).Degrees, Is.LessThan(0.1));
        Assert.That((estimate.Status, estimate.Doubts), Is.EqualTo((FitStatus.Unchecked, Doubts.None)));
        Angle peak = spectrum.Azimuths.Zip(spectrum.LevelsDb).MaxBy(point => point.Second).First;
        Assert.That(Direction.FromBearing(peak).AngleTo(Bearing(degrees)).Degrees, Is.LessThan(0.2));
    }

    [Test]
    public void A_source_at_north_is_not_counted_twice()
    {
        ChannelEstimate estimate = ClassicalEstimator.For(s_circle).WithUsers(2).Music().Estimate(Record(s_circle, Bearing(0.5), Bearing(200)));
        Assert.That(estimate.Users.Select(user => user.Direction.Bearing.Degrees), Is.EqualTo(new[] { 0.5, 200 }).Within(0.1));
    }

    [Test]
    public void A_source_outside_a_sector_of_bearings_is_a_poor_fit()
    {
        SpectralEstimator music = ClassicalEstimator.For(s_circle).WithSector(Sector.FromBearings(Angle.FromDegrees(300), Angle.FromDegrees(60))).Music();
        Assert.That(music.Estimate(Record(s_circle, Bearing(330))).Doubts, Is.EqualTo(Doubts.None));
        Assert.That(music.Estimate(Record(s_circle, Bearing(150))).Doubts.HasFlag(Doubts.SourceOutsideSector), Is.True);
    }

    [TestCase(0, 1, 0)]
    [TestCase(0.02, -1, 0.01)]
    [TestCase(0, 0, -1)]
    [TestCase(0.5, 0.2, -0.7)]
    public void Music_covers_the_whole_sphere(double x, double y, double z)
    {
        Direction[] truths = [Direction.FromVector(x, y, z), Direction.FromVector(-1, 0, 1)];
        ChannelEstimate estimate = ClassicalEstimator.For(s_rings).WithUsers(2).Music().Estimate(Record(s_rings, truths));
        Assert.That(truths.Select(truth => estimate.Users.Min(user => user.Direction.AngleTo(truth).Degrees)), Has.All.LessThan(0.15));
    }

    private static Direction Bearing(double degrees) => Direction.FromBearing(Angle.FromDegrees(degrees));

    private static Capture Record(AntennaArray array, params Direction[] directions) =>
        CaptureSimulator.For(array).WithDirections(directions).WithSnrDb(30).Simulate(1).Single().Capture;
}
