using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Subspace.Tests;

public class EdgeCaseTests
{
    private static readonly AntennaArray Line = AntennaArray.UniformLinear(16);
    private static readonly ClassicalEstimatorBuilder Builder = ClassicalEstimator.For(Line);

    [Test]
    public void Noise_free_captures_give_the_exact_angles([ValueSource(typeof(Methods), nameof(Methods.Sharp))] string method, [Values(5, 40)] int snapshots) =>
        Assert.That(Builder.WithUsers(3).Make(method).Estimate(Line.At(-41.234, 0, 0.4).WithSnapshots(snapshots).One()).Degrees(), Is.EqualTo(new[] { -41.234, 0, 0.4 }).Within(2e-4));

    [Test]
    public void A_user_on_the_sectors_edge_is_found([ValueSource(typeof(Methods), nameof(Methods.All))] string method)
    {
        ClassicalEstimator estimator = Builder.WithUsers(2).Make(method);
        foreach (SimulatedCapture truth in Line.At(-60, 60).WithSnrDb(20).Simulate(20))
        {
            ChannelEstimate estimate = estimator.Estimate(truth.Capture);
            Assert.That(estimate.Degrees(), Is.EqualTo(new[] { -60, 60 }).Within(0.7).And.All.InRange(-60.000001, 60.000001));
            Assert.That(estimate.Status, Is.EqualTo(FitStatus.Unchecked));
        }
    }

    [Test]
    public void A_user_near_endfire_is_found_once_and_on_its_own_side([ValueSource(typeof(Methods), nameof(Methods.Sharp))] string method, [Values(-89, 89)] double angle) =>
        Assert.That(Builder.WithUsers(2).WithSector(Sector.Full).Make(method).Estimate(Line.At(angle, 10).One()).Degrees(), Is.EqualTo(new[] { angle, 10 }.Order()).Within(0.01));

    [Test]
    public void Fewer_snapshots_than_elements_are_enough([ValueSource(typeof(Methods), nameof(Methods.All))] string method) =>
        Assert.That(Builder.WithUsers(2).Make(method).Estimate(Line.At(-20, 30).WithSnapshots(6).WithSnrDb(20).One()).Degrees(), Is.EqualTo(new[] { -20, 30 }).Within(0.4));

    [Test]
    public void Fewer_snapshots_than_users_need_smoothing([ValueSource(typeof(Methods), nameof(Methods.Subspace))] string method)
    {
        Capture capture = Line.At(-20, 30).WithSnapshots(1).One();
        Assert.That(() => Builder.WithUsers(2).Make(method).Estimate(capture), Throws.ArgumentException.With.Message.Contains("as many snapshots as users"));
        Assert.That(Builder.WithUsers(2).WithSpatialSmoothing(5).Make(method).Estimate(capture).Degrees(), Is.EqualTo(new[] { -20, 30 }).Within(1e-4));
    }

    [Test]
    public void A_flat_spectrum_has_no_users([ValueSource(typeof(Methods), nameof(Methods.All))] string method)
    {
        ClassicalEstimator estimator = Builder.WithUsers(2).Make(method);
        ChannelEstimate[] estimates =
        [
            estimator.Estimate(CreateMatrix.DenseIdentity<Complex>(16), 100),
            estimator.Estimate(Capture.FromMatrix(CreateMatrix.Dense(16, 16, (n, m) => Complex.FromPolarCoordinates(1, Math.Tau * n * m / 16)))),
            estimator.Estimate(Capture.FromMatrix(CreateMatrix.Dense<Complex>(16, 20, (n, m) => n == 3 ? m : 0))),
        ];
        Assert.That(estimates.Select(estimate => (estimate.Users.Count, estimate.Status)), Is.All.EqualTo((0, FitStatus.Unresolved)));
    }

    [Test]
    public void Isolated_samples_leave_esprit_without_users() => Assert.That(
        Builder.WithUsers(3).Esprit().Estimate(Capture.FromMatrix(CreateMatrix.DenseIdentity<Complex>(16, 3))).Users, Is.Empty);

    [Test]
    public void A_missing_user_is_not_invented([ValueSource(typeof(Methods), nameof(Methods.Subspace))] string method)
    {
        ChannelEstimate estimate = Builder.WithUsers(3).Make(method).Estimate(Line.At(-20, 30).One());
        Assert.That(estimate.Degrees(), Is.EqualTo(new[] { -20, 30 }).Within(1e-4));
        Assert.That(estimate.Status, Is.EqualTo(FitStatus.Unresolved));
    }

    [Test]
    public void A_slope_toward_a_user_outside_the_sector_is_no_peak()
    {
        ChannelEstimate estimate = Builder.WithSector(Sector.FromDegrees(3, 4)).Bartlett().Estimate(Line.At(0).One());
        Assert.That((estimate.Users.Count, estimate.Status), Is.EqualTo((0, FitStatus.Unresolved)));
    }

    [Test]
    public void Esprit_flags_a_user_outside_the_sector()
    {
        ChannelEstimate estimate = Builder.Esprit().Estimate(Line.At(75).One());
        Assert.That((estimate.Degrees()[0], estimate.Status), Is.EqualTo((75.0, FitStatus.PoorFit)).Within(1e-4));
    }

    [Test]
    public void The_sector_picks_the_alias([ValueSource(typeof(Methods), nameof(Methods.All))] string method)
    {
        var wide = AntennaArray.UniformLinear(8, 2);
        Assert.That(ClassicalEstimator.For(wide).WithSector(Sector.FromDegrees(25, 60)).Make(method).Estimate(wide.At(47).One()).Degrees(), Is.EqualTo(new[] { 47 }).Within(1e-4));
    }

    [Test]
    public void Impossible_requests_name_their_cause([ValueSource(typeof(Methods), nameof(Methods.All))] string method)
    {
        Refused(() => Builder.WithUsers(16).Make(method), "at least 17 elements");
        Refused(() => Builder.WithUsers(4).WithSpatialSmoothing(13).Make(method), "at most 12 subarrays");
        Refused(() => Builder.WithPosteriorGains(ChannelPrior.Rayleigh(2)).Make(method), "prior is for 2 users");
        Refused(() => ClassicalEstimator.For(AntennaArray.UniformLinear(8, 1)).WithSector(Sector.FromDegrees(-60, 60)).Make(method), "ambiguous");
        Refused(() => Builder.Make(method).Estimate(new Capture(16, 4, new Complex32[64])), "all zeros");
        Refused(() => Builder.Make(method).Estimate(AntennaArray.UniformLinear(8).At(0).One()), "8 elements");
        Refused(() => Builder.Make(method).Estimate(CreateMatrix.DenseIdentity<Complex>(8), 10), "16×16");
        Refused(() => Builder.Make(method).Estimate(CreateMatrix.Dense<Complex>(16, 16, double.NaN), 10), "NaN");
        Refused(() => Builder.Make(method).Estimate(CreateMatrix.Dense<Complex>(16, 16, (i, j) => i + 1), 10), "Hermitian");
        Refused(() => Builder.Make(method).Estimate(CreateMatrix.DenseDiagonal<Complex>(16, 16, n => n - 1), 10), "negative eigenvalue");
    }

    [Test]
    public void Methods_that_need_a_line_say_so()
    {
        var planar = ClassicalEstimator.For(AntennaArray.Circular(7, 0.5));
        Refused(() => planar.RootMusic(), "Root-MUSIC needs a uniform line");
        Refused(() => planar.Esprit(), "ESPRIT needs a uniform line");
        Refused(() => planar.KrMusic(10), "KR-MUSIC needs a uniform line");
        Refused(() => planar.MinNorm(), "Min-norm needs a line");
        Refused(() => planar.WithSpatialSmoothing(2).Music(), "smoothing needs a uniform line");
        Refused(() => planar.WithForwardBackward().Music(), "symmetric");
    }

    [Test]
    public void A_dead_element_stops_only_the_methods_that_undo_the_calibration()
    {
        AntennaArray array = Line.WithCalibration(new(Enumerable.Range(0, 16).Select(n => n == 5 ? Complex.Zero : 1)));
        Assert.That(ClassicalEstimator.For(array).RootMusic().Estimate(array.At(20).One()).Degrees(), Is.EqualTo(new[] { 20 }).Within(1e-4));
        Refused(() => ClassicalEstimator.For(array).Esprit(), "dead");
    }

    [Test]
    public void The_smallest_array_and_the_most_users_work([ValueSource(typeof(Methods), nameof(Methods.Sharp))] string method)
    {
        AntennaArray pair = AntennaArray.UniformLinear(2), four = AntennaArray.UniformLinear(4);
        Assert.That(ClassicalEstimator.For(pair).Make(method).Estimate(pair.At(33).One()).Degrees(), Is.EqualTo(new[] { 33 }).Within(1e-4));
        Assert.That(ClassicalEstimator.For(four).WithUsers(3).Make(method).Estimate(four.At(-40, 0, 30).One()).Degrees(), Is.EqualTo(new[] { -40, 0, 30 }).Within(1e-4));
    }

    private static void Refused(Func<object> call, string cause) => Assert.That(() => call(), Throws.InstanceOf<ArgumentException>().With.Message.Contains(cause));
}
