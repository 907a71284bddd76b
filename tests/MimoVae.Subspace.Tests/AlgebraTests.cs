using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Subspace.Tests;

/// <summary>Holds the vectorised kernels to Math.NET's plain forms, at sizes that do and do not fill their packs.</summary>
public class AlgebraTests
{
    private static readonly int[] Sizes = [1, 2, 3, 4, 7, 16, 33];

    /// <summary>Eigenvalues by their index.</summary>
    private static readonly Dictionary<string, Func<int, double>> Spectra = new()
    {
        ["spread"] = i => 1.0 / (1 + i),
        ["all equal"] = _ => 1,
        ["equal signals"] = i => i < 3 ? 10 : 1,
        ["pairs within rounding"] = i => (1.0 / (1 + (i / 2))) + (i % 2 * 3e-16),
        ["a tight cluster"] = i => 1 + (i * 1e-13),
        ["falling by decades"] = i => Math.Pow(10, -i),
        ["60 dB"] = i => i < 3 ? 1.0 / (1 + i) : 1e-6 * (1 + (0.01 * i)),
        ["rank one"] = i => i == 0 ? 1 : 0,
    };

    [Test]
    public void Products_match([ValueSource(nameof(Sizes))] int rows, [Values(1, 4, 5)] int columns)
    {
        Matrix<Complex> a = Random(rows, columns);
        Matrix<Complex> b = Random(columns, 3);
        Matrix<Complex> c = Random(rows, 2);
        PackedMatrix packed = PackedMatrix.Of(a);
        AssertNear(packed.Times(PackedMatrix.Of(b)), a * b);
        AssertNear(packed.Inner(PackedMatrix.Of(c)), a.ConjugateTranspose() * c);
        AssertNear(packed.Adjoint(), a.ConjugateTranspose());
        AssertNear(GramMatrix.Of(packed), a * a.ConjugateTranspose());
        Assert.That(packed.Energy, Is.EqualTo(Math.Pow(a.FrobeniusNorm(), 2)).Within(1e-11));
    }

    [Test]
    public void The_covariance_of_some_snapshots_matches([Values(2, 7, 33, 128)] int elements, [Values(1, 64, 131)] int snapshots)
    {
        Capture capture = Capture.FromMatrix(Random(elements, snapshots + 5));
        Matrix<Complex> part = capture.ToMatrix().SubMatrix(0, elements, 3, snapshots);
        AssertNear(GramMatrix.OfSnapshots(capture, 3, snapshots), part * part.ConjugateTranspose());
    }

    [Test]
    public void A_linear_map_transforms_a_covariance([ValueSource(nameof(Sizes))] int size, [Values] bool diagonal)
    {
        Matrix<Complex> map = diagonal ? CreateMatrix.DenseOfDiagonalVector(Random(size, 1).Column(0)) : Random(size, size);
        Matrix<Complex> covariance = WithEigenvalues(size, Spectra["spread"], seed: 1);
        AssertNear(LinearMap.Of(map).ApplyToCovariance(PackedMatrix.Of(covariance)), map * covariance * map.ConjugateTranspose());
    }

    [Test]
    public void The_cholesky_factor_matches([ValueSource(nameof(Sizes))] int size)
    {
        Matrix<Complex> matrix = WithEigenvalues(size, Spectra["spread"], seed: 1);
        PackedMatrix factor = PackedMatrix.Of(matrix);
        Cholesky.Factorise(factor);
        AssertNear(factor, matrix.Cholesky().Factor);
    }

    [Test]
    public void Eigenvalues_and_vectors_are_exact_to_rounding([ValueSource(nameof(Sizes))] int size)
    {
        foreach ((string name, Func<int, double> spectrum) in Spectra)
        {
            AssertDecomposes(CreateMatrix.DenseDiagonal<Complex>(size, size, i => spectrum(i)), name);
            for (int seed = 0; seed < 10; seed++)
            {
                AssertDecomposes(WithEigenvalues(size, spectrum, seed), $"{name}, seed {seed}");
            }
        }
    }

    /// <summary>Wilkinson's matrix has pairs of nearly equal eigenvalues, and copies of it that barely touch have clusters of them.</summary>
    [Test]
    public void Glued_wilkinson_matrices_are_decomposed([Values(0, 1e-14, 1e-8, 1)] double glue)
    {
        const int Size = 21;
        Matrix<Complex> matrix = CreateMatrix.Dense<Complex>(6 * Size, 6 * Size, (i, j) => Math.Abs(i - j) switch
        {
            0 => 2 + Math.Abs((i % Size) - (Size / 2)),
            1 => Math.Max(i, j) % Size == 0 ? glue : 1,
            _ => 0,
        });
        AssertDecomposes(matrix, "glued");
    }

    [Test]
    public void The_matched_filter_matches([Values(2, 9)] int elements, [Values(1, 3, 8, 43)] int snapshots)
    {
        Capture capture = Capture.FromMatrix(Random(elements, snapshots));
        Matrix<Complex> steering = Random(elements, 3);
        AssertNear(PackedMatrix.Of(MatchedFilter.Outputs(steering, capture)), steering.ConjugateTranspose() * capture.ToMatrix());
        Assert.That(MatchedFilter.Energy(capture), Is.EqualTo(Math.Pow(capture.ToMatrix().FrobeniusNorm(), 2)).Within(1e-10));
    }

    [Test]
    public void The_pseudo_inverse_matches([Values(1, 3, 6)] int size, [Values(0.5, 1e-5, 1e-7, 0)] double smallest)
    {
        Matrix<Complex> expected = WithEigenvalues(size, i => i != 1 ? 1 : smallest > 0 ? 1 / smallest : 0, seed: 4) / 50;
        Matrix<Complex> inverse = NarrowMatrix.PseudoInverse(50 * WithEigenvalues(size, i => i != 1 ? 1 : smallest, seed: 4), out int rank);
        Assert.That(rank, Is.EqualTo(size > 1 && smallest == 0 ? size - 1 : size));
        Assert.That((inverse - expected).InfinityNorm(), Is.LessThan(1e-7 * expected.InfinityNorm()));
    }

    private static void AssertDecomposes(Matrix<Complex> matrix, string name)
    {
        int size = matrix.RowCount;
        Matrix<Complex> unit = matrix / matrix.Trace().Real;
        var eigen = new HermitianEigen(PackedMatrix.Of(matrix));
        double[] values = eigen.Values.ToArray();
        IEnumerable<double> expected = unit.Evd(Symmetricity.Hermitian).EigenValues.Select(value => value.Real).OrderDescending();
        Assert.That(values, Is.EqualTo(expected).Within(1e-14), name);
        foreach (int count in new[] { Math.Min(3, size), size })
        {
            Matrix<Complex> vectors = eigen.Vectors(count).ToMatrix();
            Matrix<Complex> residual = (unit * vectors) - vectors.MapIndexed((_, k, entry) => entry * values[k]);
            Matrix<Complex> overlaps = vectors.ConjugateTransposeThisAndMultiply(vectors) - CreateMatrix.DenseIdentity<Complex>(count);
            Assert.That(residual.FrobeniusNorm(), Is.LessThan(1e-13), name);
            Assert.That(overlaps.FrobeniusNorm(), Is.LessThan(1e-11), name);
        }
    }

    private static Matrix<Complex> WithEigenvalues(int size, Func<int, double> spectrum, int seed)
    {
        Matrix<Complex> basis = CreateMatrix.Random<Complex>(size, size, seed).QR().Q;
        Matrix<Complex> matrix = basis.MapIndexed((_, k, entry) => entry * spectrum(k)).ConjugateTransposeAndMultiply(basis);
        return (matrix + matrix.ConjugateTranspose()) / 2;
    }

    private static Matrix<Complex> Random(int rows, int columns) => CreateMatrix.Random<Complex>(rows, columns, seed: (100 * rows) + columns);

    private static void AssertNear(PackedMatrix actual, Matrix<Complex> expected) =>
        Assert.That((actual.ToMatrix() - expected).FrobeniusNorm(), Is.LessThan(1e-13 * expected.FrobeniusNorm()));
}
