using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Subspace.Tests;

public class MethodTests
{
    private static readonly AntennaArray Line = AntennaArray.UniformLinear(16);

    private static IEnumerable<AntennaArray> Geometries() => new[]
    {
        Line, AntennaArray.Linear([0, 0.4, 1.1, 1.5, 2.7, 3.1, 4.4, 5, 6.3]), AntennaArray.Rectangular(6, 5), AntennaArray.Circular(14, 1.1),
    }.SelectMany(array => new[] { array, Faulty(array, 0), Faulty(array, new(0.15, 0.1)) });

    [Test]
    public void Any_array_works([ValueSource(nameof(Geometries))] AntennaArray array, [ValueSource(typeof(Methods), nameof(Methods.AnyArray))] string method)
    {
        ClassicalEstimator estimator = ClassicalEstimator.For(array).WithUsers(method == "bartlett" ? 1 : 3).Make(method);
        var simulator = CaptureSimulator.For(array).WithUsers(method == "bartlett" ? 1 : 3).WithMinimumSeparation(Angle.FromDegrees(6)).WithSnrDb(double.PositiveInfinity);
        foreach (SimulatedCapture truth in simulator.Simulate(25))
        {
            Assert.That(Errors(estimator.Estimate(truth.Capture), truth), Has.Length.EqualTo(truth.Directions.Count).And.All.LessThan(0.002));
        }
    }

    [Test]
    public void A_spectrum_is_its_textbook_formula([ValueSource(nameof(Geometries))] AntennaArray array, [ValueSource(typeof(Methods), nameof(Methods.AnyArray))] string method, [Values(6, 300)] int snapshots)
    {
        Capture capture = CaptureSimulator.For(array).WithSnapshots(snapshots).One();
        Matrix<Complex> r = capture.ToMatrix().ConjugateTransposeAndMultiply(capture.ToMatrix()), noise = r.Evd(Symmetricity.Hermitian).EigenVectors.SubMatrix(0, array.Elements, 0, array.Elements - 3);
        Matrix<Complex> form = method switch
        {
            "bartlett" => r,
            "mvdr" => (r + CreateMatrix.DenseDiagonal(array.Elements, 0.1 * r.Trace() / array.Elements)).Inverse(),
            _ => noise.ConjugateTransposeAndMultiply(noise),
        };
        var builder = ClassicalEstimator.For(array).WithUsers(3);
        SpatialSpectrum spectrum = (method == "mvdr" ? builder.Mvdr(0.1) : (SpectralEstimator)builder.Make(method)).Spectrum(capture, Angle.FromDegrees(10));
        double[] levels = [.. spectrum.Elevations.SelectMany(elevation => spectrum.Azimuths.Select(azimuth => array.SteeringVector(Direction.FromAngles(azimuth, elevation)).Normalize(2)))
            .Select(a => (method == "bartlett" ? 10 : -10) * Math.Log10(a.ConjugateDotProduct(form * a).Real))];
        Assert.That(spectrum.Azimuths, Has.Count.EqualTo(13));
        Assert.That(spectrum.LevelsDb, Is.EqualTo(levels.Select(level => level - levels.Max())).Within(1e-5));
    }

    [Test]
    public void The_search_finds_the_peaks_of_a_hundredth_degree_grid()
    {
        var array = AntennaArray.UniformLinear(32);
        SpectralEstimator music = ClassicalEstimator.For(array).WithUsers(3).Music(), wide = ClassicalEstimator.For(array).WithUsers(3).WithSector(Sector.FromDegrees(-61, 61)).Music();
        int same = CaptureSimulator.For(array).WithSector(Sector.FromDegrees(40, 50)).WithSnrDb(10).Simulate(100).Count(truth =>
        {
            SpatialSpectrum spectrum = wide.Spectrum(truth.Capture, Angle.FromDegrees(0.01));
            var level = spectrum.LevelsDb;
            return Enumerable.Range(1, level.Count - 2).Where(i => level[i] > level[i - 1] && level[i] > level[i + 1]).OrderByDescending(i => level[i]).Take(3).Order()
                .Zip(music.Estimate(truth.Capture).Degrees(), (i, degrees) => Math.Abs(Math.Clamp(spectrum.Azimuths[i].Degrees, -60, 60) - degrees)).Count(error => error < 0.01) == 3;
        });
        Assert.That(same, Is.GreaterThanOrEqualTo(98));
    }

    [Test]
    public void The_roots_rebuild_their_polynomial([Values(2, 3, 8, 33, 128)] int elements)
    {
        var random = new Random(elements);
        for (int trial = 0; trial < 40; trial++)
        {
            Matrix<Complex> beams = CreateMatrix.Dense(elements, 1 + (trial % 3), (_, _) => new Complex(random.NextDouble() - 0.5, random.NextDouble() - 0.5));
            var power = new LineBeamPower(PackedMatrix.Of(beams), 0.5);
            Complex[] roots = MirroredRoots.Inside(power.Coefficients).ToArray();
            var axis = new Axis(-0.97, 0.11, 17);
            double[] values = new double[axis.Count];
            power.Evaluate(new Grid(axis, Axis.Point(0)), values);
            double[] ratios = [.. values.Select((value, i) => Math.Log(value) - roots.Sum(root => 2 * Math.Log((Axis.Phasor(0.5 * axis[i]) - root).Magnitude)))];
            Assert.That(roots.Select(root => root.Magnitude), Has.Exactly(elements - 1).LessThanOrEqualTo(1));
            Assert.That(ratios, Is.All.EqualTo(ratios[0]).Within(1e-5));
        }
    }

    [Test]
    public void The_qr_iteration_finds_known_eigenvalues([Values(1, 2, 3, 7, 40)] int size)
    {
        var random = new Random(size);
        Complex[] expected = [.. Enumerable.Range(0, size).Select(k => Complex.FromPolarCoordinates(1, Math.Tau * k / size))];
        Matrix<Complex> basis = CreateMatrix.Dense(size, size, (_, _) => new Complex(random.NextDouble() - 0.5, random.NextDouble() - 0.5));
        foreach (Matrix<Complex> matrix in new[] { basis * CreateMatrix.DenseOfDiagonalArray(expected) * basis.Inverse(), CreateMatrix.Dense<Complex>(size, size, (i, j) => (i + 1) % size == j ? 1 : 0) })
        {
            List<Complex> found = ShiftedQr.Eigenvalues(PackedMatrix.Of(matrix));
            Assert.That(found, Has.Count.EqualTo(size));
            Assert.That(expected.Select(value => found.Min(other => (other - value).Magnitude)), Is.All.LessThan(1e-10));
        }
    }

    [Test]
    public void A_calibrated_line_gives_exact_angles([ValueSource(typeof(Methods), nameof(Methods.Sharp))] string method, [Values] bool smoothed)
    {
        AntennaArray array = Faulty(Line, new(0.15, 0.1));
        Capture capture = array.At(-35, 8, 14).WithPrior(ChannelPrior.Correlated(3, smoothed ? 1 : 0)).One();
        var builder = ClassicalEstimator.For(array).WithUsers(3).WithSpatialSmoothing(smoothed ? 3 : 1).WithForwardBackward(smoothed);
        Assert.That(builder.Make(method).Estimate(capture).Degrees(), Is.EqualTo(new[] { -35, 8, 14 }).Within(2e-4));
    }

    [Test]
    public void Smoothing_a_calibrated_line_keeps_the_noise_white()
    {
        AntennaArray array = Line.WithCalibration(ArrayCalibration.Random(16, 5, Angle.FromDegrees(40), 2));
        Matrix<Complex> a = array.SteeringMatrix([Direction.FromDegrees(-10), Direction.FromDegrees(5)]);
        Matrix<Complex> exact = a.ConjugateTransposeAndMultiply(a) + CreateMatrix.DenseDiagonal<Complex>(16, 30);
        ChannelEstimate estimate = ClassicalEstimator.For(array).WithUsers(UserCount.Between(0, 5)).WithSpatialSmoothing(3).WithForwardBackward().Music().Estimate(exact, 1_000_000);
        Assert.That(estimate.Degrees(), Is.EqualTo(new[] { -10, 5 }).Within(1e-4));
    }

    [Test]
    public void Averaging_parts_two_coherent_users_on_a_symmetric_planar_array()
    {
        var array = AntennaArray.Circular(12, 1);
        SimulatedCapture truth = CaptureSimulator.For(array).WithPrior(ChannelPrior.Coherent(2)).WithSnrDb(double.PositiveInfinity).Simulate(1).Single();
        Assert.That(ClassicalEstimator.For(array).WithUsers(2).Music().Estimate(truth.Capture).Status, Is.EqualTo(FitStatus.Unresolved));
        Assert.That(Errors(ClassicalEstimator.For(array).WithUsers(2).WithForwardBackward().Music().Estimate(truth.Capture), truth), Has.Exactly(2).LessThan(1e-3));
    }

    [TestCase("music", 1.1)]
    [TestCase("root_music", 1.1)]
    [TestCase("esprit_weighted", 1.2)]
    public void Separated_users_come_near_the_bound(string method, double ratio)
    {
        SimulatedCapture[] captures = [.. Line.At(-30, 5, 40).WithSnrDb(5).Simulate(400)];
        ClassicalEstimator estimator = ClassicalEstimator.For(Line).WithUsers(3).Make(method);
        double rmse = Math.Sqrt(captures.SelectMany(truth => Errors(estimator.Estimate(truth.Capture), truth)).Average(error => error * error));
        Assert.That(rmse / CramerRaoBound.RootMeanSquare(Line, captures).Degrees, Is.InRange(0.93, ratio));
    }

    [Test]
    public void Kr_music_finds_more_users_than_elements([Values] bool calibrated)
    {
        AntennaArray array = calibrated ? Faulty(AntennaArray.UniformLinear(4), 0.1) : AntennaArray.UniformLinear(4);
        double[] angles = [-55, -30, -10, 10, 30, 55];
        Capture capture = array.At(angles).WithPowerFrames(500).WithSnapshots(30_000).WithSnrDb(10).One();
        ChannelEstimate estimate = ClassicalEstimator.For(array).WithUsers(6).KrMusic(500).Estimate(capture);
        Assert.That(estimate.Degrees(), Is.EqualTo(angles).Within(1));
        Assert.That(estimate.Users[0].Gains.IsEmpty);
    }

    [Test]
    public void Kr_music_names_what_it_needs()
    {
        var builder = ClassicalEstimator.For(Line).WithUsers(3);
        Assert.That(() => builder.KrMusic(13).Estimate(Line.At(0).One()), Throws.ArgumentException.With.Message.Contains("more frames than users"));
        Assert.That(() => builder.KrMusic(5).Estimate(CreateMatrix.DenseIdentity<Complex>(16), 40), Throws.ArgumentException.With.Message.Contains("frames"));
        Assert.That(() => builder.WithUsers(31).KrMusic(5), Throws.ArgumentException.With.Message.Contains("at most 30 users"));
        Assert.That(builder.KrMusic(5).Estimate(Capture.FromMatrix(CreateMatrix.Dense(16, 40, (n, m) => Complex.FromPolarCoordinates(1, n + m)))).Users, Is.Empty);
    }

    [Test]
    public void A_range_of_users_is_counted([Values(10, 200)] int snapshots, [Values(10, double.PositiveInfinity)] double snrDb, [Values] bool forwardBackward)
    {
        ClassicalEstimator music = ClassicalEstimator.For(Line).WithUsers(UserCount.Between(0, 4)).WithForwardBackward(forwardBackward).Music();
        var simulator = CaptureSimulator.For(Line).WithUsers(UserCount.Between(snrDb > 100 ? 1 : 0, 4)).WithMinimumSeparation(Angle.FromDegrees(10)).WithSnapshots(snapshots).WithSnrDb(snrDb);
        Assert.That(simulator.Simulate(100).Count(truth => music.Estimate(truth.Capture).Users.Count == truth.Directions.Count), Is.GreaterThanOrEqualTo(snapshots == 10 ? 90 : 98));
    }

    [Test]
    public void Posterior_gains_beat_least_squares_at_low_snr()
    {
        SimulatedCapture truth = Line.At(-20, 25).WithSnrDb(-12).WithSnapshots(2000).Simulate(1).Single();
        var builder = ClassicalEstimator.For(Line).WithUsers(2);
        Assert.That(GainError(builder.Music()), Is.EqualTo(truth.NoiseVariance / 16).Within(8).Percent);
        Assert.That(GainError(builder.WithPosteriorGains(truth.Prior).Music()), Is.EqualTo(1 / (1 + (16 / truth.NoiseVariance))).Within(8).Percent);

        double GainError(ClassicalEstimator estimator) =>
            estimator.Estimate(truth.Capture).Users[1].Gains.ToArray().Select((gain, m) => (gain.ToComplex() - truth.Gains[1, m]).MagnitudeSquared()).Average();
    }

    private static AntennaArray Faulty(AntennaArray array, Complex coupling) =>
        array.WithCalibration(new(ArrayCalibration.Random(array.Elements, 2, Angle.FromDegrees(40), 1).ElementResponses, coupling));

    private static double[] Errors(ChannelEstimate estimate, SimulatedCapture truth) =>
        [.. estimate.Users.Zip(truth.Directions, (user, direction) => user.Direction.AngleTo(direction).Degrees)];
}
