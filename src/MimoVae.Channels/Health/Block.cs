using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Channels;

/// <summary>
/// L snapshots of a group of N elements, without their mean, and split into principal components: first the sources',
/// then the noise's, and last the empty ones that silent or duplicated elements leave.
/// </summary>
internal sealed class Block
{
    /// <summary>A component below this share of the block's power is the rounding of single-precision samples.</summary>
    private const double RoundingShare = 1e-12;

    /// <summary>How far the strongest noise component may exceed that of equal noise before it counts as a source.</summary>
    private const double UnequalNoiseAllowance = 1.5;

    private Block(int[] elements, Complex[][] rows, Complex[] mean, double power)
    {
        Elements = elements;
        Rows = rows;
        Mean = ComplexVector.Build.Dense(mean);
        Covariance = Moment(rows, conjugate: true);

        Evd<Complex> eigen = (Covariance / power).Evd(Symmetricity.Hermitian);
        Powers = [.. eigen.EigenValues.Select(value => value.Real * power).Reverse()];
        Components = Matrix<Complex>.Build.Dense(Size, Size, (n, k) => eigen.EigenVectors.At(n, Size - 1 - k));

        double rounding = RoundingShare * (Powers[0] + mean.Sum(value => value.MagnitudeSquared()));
        int rank = Powers.Count(value => value > rounding);
        HasNoise = rank > 1 && rank >= CountDistinctRows(rows);
        Sources = HasNoise ? CountSources(Powers[..rank], Length) : rank;
        NoiseComponents = (HasNoise ? rank : Size) - Sources;
        NoisePower = HasNoise ? Powers[Sources..rank].Average() : rounding;
    }

    /// <summary>The rows' elements, by their numbers in the array.</summary>
    public IReadOnlyList<int> Elements { get; }

    /// <summary>The samples less their mean, X, N × L.</summary>
    public Complex[][] Rows { get; }

    public int Size => Rows.Length;

    public int Length => Rows[0].Length;

    public ComplexVector Mean { get; }

    /// <summary>R = X·Xᴴ/L.</summary>
    public Matrix<Complex> Covariance { get; }

    /// <summary>R's eigenvalues, falling.</summary>
    public double[] Powers { get; }

    /// <summary>R's eigenvectors, as columns in the order of <see cref="Powers"/>.</summary>
    public Matrix<Complex> Components { get; }

    /// <summary>Whether the samples have noise, as all but simulated ones do.</summary>
    public bool HasNoise { get; }

    public int Sources { get; }

    public int NoiseComponents { get; }

    public double NoisePower { get; }

    /// <summary>The block of these elements; null if none of them varies.</summary>
    public static Block? Of(Stretch stretch, int[] members)
    {
        var rows = new Complex[members.Length][];
        var means = new Complex[members.Length];
        double energy = 0;
        for (int n = 0; n < members.Length; n++)
        {
            rows[n] = Array.ConvertAll(stretch.Rows[members[n]], sample => sample.ToComplex());
            means[n] = RemoveMean(rows[n]);
            energy += Series.Inner(rows[n], rows[n]).Real;
        }

        return energy > 0 ? new Block(members, rows, means, energy / rows[0].Length) : null;
    }

    /// <summary>C = X·Xᵀ/L, which is near zero where I and Q are alike and independent.</summary>
    public Matrix<Complex> PseudoCovariance() => Moment(Rows, conjugate: false);

    /// <summary>Σ weight(k)·vₖ·vₖᴴ over the components vₖ.</summary>
    public Matrix<Complex> Compose(Func<int, double> weight)
    {
        double[] weights = [.. Enumerable.Range(0, Size).Select(weight)];
        var adjoint = Matrix<Complex>.Build.Dense(Size, Size, (k, n) => Complex.Conjugate(Components.At(n, k)));
        var weighted = Matrix<Complex>.Build.Dense(Size, Size, (k, n) => weights[k] * adjoint.At(k, n));
        return NarrowMatrix.Inner(adjoint, weighted);
    }

    /// <summary>R⁻¹ with the noise's eigenvalues made equal, which keeps it steady in a short block.</summary>
    public Matrix<Complex> Precision() => Compose(k => k < Sources ? 1 / Powers[k] : IsNoise(k) ? 1 / NoisePower : 0);

    public bool IsNoise(int component) => component >= Sources && component < Sources + NoiseComponents;

    /// <summary>One component over time, vₖᴴ·X.</summary>
    public Complex[] OverTime(int component)
    {
        var series = new Complex[Length];
        for (int n = 0; n < Size; n++)
        {
            Complex weight = Complex.Conjugate(Components.At(n, component));
            Complex[] row = Rows[n];
            for (int m = 0; m < series.Length; m++)
            {
                series[m] += weight * row[m];
            }
        }

        return series;
    }

    private static Complex RemoveMean(Complex[] row)
    {
        Complex sum = Complex.Zero;
        foreach (Complex sample in row)
        {
            sum += sample;
        }

        Complex mean = sum / row.Length;
        for (int m = 0; m < row.Length; m++)
        {
            row[m] -= mean;
        }

        return mean;
    }

    private static Matrix<Complex> Moment(Complex[][] rows, bool conjugate)
    {
        Complex[][] partners = conjugate ? rows : Array.ConvertAll(rows, row => Array.ConvertAll(row, Complex.Conjugate));
        var moment = Matrix<Complex>.Build.Dense(rows.Length, rows.Length);
        for (int i = 0; i < rows.Length; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                Complex mean = Series.Inner(rows[i], partners[j]) / rows[i].Length;
                moment.At(i, j, mean);
                moment.At(j, i, conjugate ? Complex.Conjugate(mean) : mean);
            }
        }

        return moment;
    }

    /// <summary>The rank that noise would give: the rows that are neither empty nor a copy of an earlier one.</summary>
    private static int CountDistinctRows(Complex[][] rows) => Enumerable.Range(0, rows.Length).Count(n =>
        rows[n].AsSpan().ContainsAnyExcept(Complex.Zero) && !rows.Take(n).Any(other => other.AsSpan().SequenceEqual(rows[n])));

    /// <summary>The largest eigenvalue of n components of equal noise is about (1 + √(n/L))² times their mean.</summary>
    private static int CountSources(double[] powers, int length)
    {
        for (int sources = 0; sources < powers.Length - 1; sources++)
        {
            double[] rest = powers[sources..];
            double edge = Math.Pow(1 + Math.Sqrt((double)rest.Length / length), 2);
            if (rest[0] <= UnequalNoiseAllowance * edge * rest[1..].Average())
            {
                return sources;
            }
        }

        return powers.Length - 1;
    }
}
