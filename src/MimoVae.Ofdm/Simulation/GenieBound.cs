using System.Numerics;
using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>The error of a genie who knows every ray's direction, delay and power, and lacks only the gains.</summary>
public static class GenieBound
{
    /// <summary>
    /// The factorisation stops when no ray has more than this share of the noise variance left unexplained.
    /// </summary>
    private const double Negligible = 1e-5;

    /// <summary>It also stops at this share of the strongest ray, below which only rounding errors are left.</summary>
    private const double RoundingShare = 1e-13;

    /// <summary>
    /// The genie's expected squared error in one sample on the pilots, for independent Gaussian gains. Set against
    /// <see cref="OfdmSummary.ExpectedError"/> or a measured error, it shows what a better estimator could still gain.
    /// </summary>
    /// <param name="array">The array that was simulated.</param>
    /// <param name="truth">A simulated capture.</param>
    public static double ExpectedError(AntennaArray array, SimulatedOfdmCapture truth)
    {
        ArgumentNullException.ThrowIfNull(array);
        ArgumentNullException.ThrowIfNull(truth);
        CalibrationCheck.RequireUsable(array);
        OfdmCapture capture = truth.Capture;
        capture.RequireFrom(array, capture.Grid, "bound");
        double noise = truth.NoiseVariance / capture.Symbols;
        if (noise == 0)
        {
            return 0;
        }

        // With λ the eigenvalues of the rays' Gram matrix G = L·Lᴴ over the noise, the error is noise · Σ λ/(1 + λ).
        // Hundreds of rays span far fewer dimensions, and Lᴴ·L has the same eigenvalues in a smaller matrix.
        List<double[]> factor = Factorise(truth.Rays.Count, GramOf(array, capture.Grid, truth.Rays, noise));
        var small = new SmallMatrix(Math.Max(1, factor.Count));
        small.Reshape(factor.Count, factor.Count);
        for (int row = 0; row < factor.Count; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                small[row, column] = InnerProduct(factor[row], factor[column]);
                small[column, row] = Complex.Conjugate(small[row, column]);
            }
        }

        small.AddToDiagonal(1);
        small.Invert(floor: 1);
        return noise * (factor.Count - small.Trace()) / (array.Elements * capture.Grid.Pilots.Count);
    }

    /// <summary>
    /// Entry (i, k) is the inner product of two rays' pilots at their mean power, over the noise variance.
    /// </summary>
    private static Func<int, int, Complex> GramOf(
        AntennaArray array, OfdmGrid grid, IReadOnlyList<PropagationPath> rays, double noise)
    {
        Matrix<Complex> steering = array.SteeringMatrix([.. rays.Select(ray => ray.Direction)]);
        double[][] responses =
            [.. rays.Select((ray, index) => Split(steering.Column(index) * (ray.Gain.Magnitude / Math.Sqrt(noise))))];
        double[] delays = [.. rays.Select(ray => ray.DelaySeconds).Distinct()];
        int[] delayOf = [.. rays.Select(ray => Array.IndexOf(delays, ray.DelaySeconds))];
        double[][] turns = Array.ConvertAll(
            delays, delay => Split([.. grid.Pilots.Select(pilot => RaySum.Turn(grid, pilot, delay))]));
        Complex[][] delayProducts = Array.ConvertAll(
            turns, left => Array.ConvertAll(turns, right => InnerProduct(left, right)));
        return (i, k) => InnerProduct(responses[i], responses[k]) * delayProducts[delayOf[i]][delayOf[k]];
    }

    /// <summary>
    /// The columns of L, by Cholesky's method with the largest remaining diagonal entry as each pivot.
    /// </summary>
    private static List<double[]> Factorise(int size, Func<int, int, Complex> gram)
    {
        var columns = new List<double[]>();
        double[] remaining = [.. Enumerable.Range(0, size).Select(index => gram(index, index).Real)];
        double least = Math.Max(Negligible, RoundingShare * remaining.Max());
        while (columns.Count < size && TensorPrimitives.IndexOfMax<double>(remaining) is var pivot && remaining[pivot] > least)
        {
            double[] column = Split([.. Enumerable.Range(0, size).Select(row => gram(row, pivot))]);
            foreach (double[] earlier in columns)
            {
                AddMultiple(column, new Complex(-earlier[pivot], earlier[size + pivot]), earlier);
            }

            TensorPrimitives.Divide(column, Math.Sqrt(remaining[pivot]), column);
            for (int row = 0; row < size; row++)
            {
                remaining[row] -= (column[row] * column[row]) + (column[size + row] * column[size + row]);
            }

            columns.Add(column);
        }

        return columns;
    }

    /// <summary>
    /// A complex vector as its real parts and then its imaginary parts, on which the vector loops work.
    /// </summary>
    private static double[] Split(IList<Complex> values) =>
        [.. values.Select(value => value.Real), .. values.Select(value => value.Imaginary)];

    /// <summary>leftᴴ · right.</summary>
    private static Complex InnerProduct(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        int half = left.Length / 2;
        double imaginary = TensorPrimitives.Dot(left[..half], right[half..])
            - TensorPrimitives.Dot(left[half..], right[..half]);
        return new Complex(TensorPrimitives.Dot(left, right), imaginary);
    }

    /// <summary>target += factor · values.</summary>
    private static void AddMultiple(Span<double> target, Complex factor, ReadOnlySpan<double> values)
    {
        int half = target.Length / 2;
        TensorPrimitives.MultiplyAdd(values, factor.Real, target, target);
        TensorPrimitives.MultiplyAdd(values[half..], -factor.Imaginary, target[..half], target[..half]);
        TensorPrimitives.MultiplyAdd(values[..half], factor.Imaginary, target[half..], target[half..]);
    }
}
