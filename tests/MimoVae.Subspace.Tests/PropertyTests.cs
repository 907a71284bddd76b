using System.Numerics;
using CsCheck;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Subspace.Tests;

[TestFixtureSource(typeof(Methods), nameof(Methods.All))]
public class PropertyTests(string method)
{
    [Test]
    public void Scale_and_phase_change_no_angle() => Check((estimator, capture, seed) =>
        estimator.Estimate(Capture.FromMatrix(capture.ToMatrix() * Complex.FromPolarCoordinates(Math.Pow(10, (seed % 61) - 30), seed))).Degrees());

    [Test]
    public void Conjugation_mirrors_the_angles() => Check((estimator, capture, _) =>
        [.. estimator.Estimate(capture.Conjugate()).Degrees().Select(angle => -angle).Order()]);

    [Test]
    public void The_order_of_snapshots_changes_no_angle() => Check((estimator, capture, seed) =>
    {
        var columns = capture.ToMatrix().EnumerateColumns().ToArray();
        new Random(seed).Shuffle(columns);
        return estimator.Estimate(Capture.FromMatrix(Matrix<Complex>.Build.DenseOfColumnVectors(columns))).Degrees();
    });

    [Test]
    public void The_covariance_gives_the_captures_angles() => Check((estimator, capture, _) =>
        estimator.Estimate(capture.ToMatrix().ConjugateTransposeAndMultiply(capture.ToMatrix()), capture.Snapshots).Degrees());

    private void Check(Func<ClassicalEstimator, Capture, int, double[]> variant)
    {
        var cases = Gen.Select(Gen.Int[6, 21], Gen.Int[1, 3], Gen.Int[3, 150], Gen.Int[1, 3], Gen.Bool, Gen.Int[0, 100_000]);
        Seeded.Check(cases, 40, sample =>
        {
            (int elements, int users, int snapshots, int subarrays, bool forwardBackward, int seed) = sample;
            var array = AntennaArray.UniformLinear(elements);
            ClassicalEstimator estimator = ClassicalEstimator.For(array).WithUsers(users).WithSpatialSmoothing(subarrays).WithForwardBackward(forwardBackward).Make(method);
            Capture capture = CaptureSimulator.For(array).WithUsers(users).WithSnapshots(snapshots).WithSnrDb(0, 30).WithSeed(seed).One();
            Assert.That(variant(estimator, capture, seed), Is.EqualTo(estimator.Estimate(capture).Degrees()).Within(1e-3), $"case {sample}");
        });
    }
}
