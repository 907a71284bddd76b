using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>
/// Spatial smoothing and forward-backward averaging. Both need ideal elements, so a calibration is undone first. That colours
/// the noise, which a last step whitens again; the whitening matrix is then the subarray's response.
/// </summary>
internal sealed class Averaging
{
    private readonly int _subarrays, _size;
    private readonly int[]? _mirror;
    private readonly Matrix<Complex>? _inverseResponse, _whitening;

    public Averaging(Settings settings)
    {
        AntennaArray array = settings.Array;
        (_subarrays, _size) = (settings.Subarrays, array.Elements - settings.Subarrays + 1);
        if (_subarrays > 1)
        {
            settings.RequireUniformLine("Spatial smoothing");
        }

        ElementPosition[] offsets = [.. Enumerable.Range(0, _size).Select(array.Offset)];
        _mirror = settings.ForwardBackward ? Mirror(offsets, array) : null;
        if (IsActive && array.Response is not null)
        {
            _inverseResponse = Manifold.Invert(array.Response, "Smoothing or averaging");
            _whitening = Average(GramMatrix.OfRows(_inverseResponse)).Cholesky().Factor.Inverse();
        }

        Manifold = new(offsets, array.UniformSpacing, IsActive ? _whitening : array.Response);
    }

    /// <summary>The array whose covariance <see cref="Apply"/> returns.</summary>
    public Manifold Manifold { get; }

    private bool IsActive => _subarrays > 1 || _mirror is not null;

    public SampleCovariance Apply(SampleCovariance covariance) => IsActive
        ? new(Transform(_whitening, Average(Transform(_inverseResponse, covariance.Matrix))), covariance.Snapshots, (long)covariance.MaximumRank * _subarrays * (_mirror is null ? 1 : 2))
        : covariance;

    /// <summary>T·R·Tᴴ, or R where there is no T.</summary>
    public static Matrix<Complex> Transform(Matrix<Complex>? transform, Matrix<Complex> hermitian)
    {
        if (transform is null)
        {
            return hermitian;
        }

        Matrix<Complex> adjoint = transform.ConjugateTranspose();
        return NarrowMatrix.Inner(adjoint, NarrowMatrix.Inner(hermitian, adjoint));
    }

    /// <summary>For each element, the one opposite it through the array's centre.</summary>
    private static int[] Mirror(ElementPosition[] offsets, AntennaArray array)
    {
        double x = 2 * offsets.Average(p => p.X), y = 2 * offsets.Average(p => p.Y);
        int[] mirror = Array.ConvertAll(offsets, p => Array.FindIndex(offsets, q => double.Hypot(p.X + q.X - x, p.Y + q.Y - y) < 1e-4));
        return mirror.Contains(-1) || mirror.Distinct().Count() < mirror.Length
            ? throw new ArgumentException($"Forward-backward averaging needs an array that is symmetric about its centre, and this {array} is not. Leave the averaging out.")
            : mirror;
    }

    private Matrix<Complex> Average(Matrix<Complex> full)
    {
        Matrix<Complex> smoothed = Matrix<Complex>.Build.Dense(_size, _size, (i, j) =>
        {
            Complex sum = 0;
            for (int shift = 0; shift < _subarrays; shift++)
            {
                sum += full.At(i + shift, j + shift);
            }

            return sum;
        });
        return _mirror is null
            ? smoothed
            : Matrix<Complex>.Build.Dense(_size, _size, (i, j) => smoothed.At(i, j) + Complex.Conjugate(smoothed.At(_mirror[i], _mirror[j])));
    }
}
