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
    private const string Name = "Smoothing or averaging";

    /// <summary>How far, in wavelengths, an element may lie from the mirror image of its partner.</summary>
    private const double MirrorTolerance = 1e-4;

    private readonly int _subarrays;
    private readonly int _size;
    private readonly int[]? _mirror;
    private readonly Matrix<Complex>? _inverseResponse;
    private readonly Matrix<Complex>? _whitening;

    public Averaging(Settings settings)
    {
        AntennaArray array = settings.Array;
        _subarrays = settings.Subarrays;
        _size = array.Elements - settings.Subarrays + 1;
        if (_subarrays > 1)
        {
            settings.RequireUniformLine("Spatial smoothing");
        }

        ElementPosition[] offsets = [.. Enumerable.Range(0, _size).Select(array.Offset)];
        _mirror = settings.ForwardBackward ? Mirror(offsets, array) : null;

        // B = W·G takes the antennas' signals through the calibration G and the whitening W of the receiver's noise.
        Matrix<Complex>? whitener = array.Signal.Noise.Whitener;
        Matrix<Complex>? receiver = whitener is null || array.Response is null ? whitener ?? array.Response : whitener * array.Response;
        if (!IsActive)
        {
            _whitening = whitener;
            Manifold = Manifold.Of(array, receiver);
            return;
        }

        settings.RequirePlaneWaves(Name);
        _inverseResponse = array.Response is null ? null : Manifold.Invert(array.Response, Name);
        if (receiver is not null)
        {
            // At the antennas the noise has the covariance B⁻¹·B⁻ᴴ, which is averaged as the signals are.
            Matrix<Complex> noise = Average(GramMatrix.OfRows(Manifold.Invert(receiver, Name)));
            _whitening = noise.Cholesky().Factor.Inverse();
        }

        Manifold = new Manifold(offsets, array.UniformSpacing, new PlaneWaveResponse(offsets, array.Signal.Space), _whitening);
    }

    /// <summary>The array whose covariance <see cref="Apply"/> returns.</summary>
    public Manifold Manifold { get; }

    private bool IsActive => _subarrays > 1 || _mirror is not null;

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

    public SampleCovariance Apply(SampleCovariance covariance)
    {
        if (!IsActive && _whitening is null)
        {
            return covariance;
        }

        Matrix<Complex> ideal = Transform(_inverseResponse, covariance.Matrix);
        Matrix<Complex> whitened = Transform(_whitening, Average(ideal));
        long terms = _subarrays * (_mirror is null ? 1 : 2);
        return new SampleCovariance(whitened, covariance.Snapshots, terms * covariance.MaximumRank);
    }

    /// <summary>For each element, the one opposite it through the array's centre.</summary>
    private static int[] Mirror(ElementPosition[] offsets, AntennaArray array)
    {
        double centreX = offsets.Average(offset => offset.X);
        double centreY = offsets.Average(offset => offset.Y);
        double centreZ = offsets.Average(offset => offset.Z);
        int[] mirror = Array.ConvertAll(offsets, Opposite);
        if (mirror.Contains(-1) || mirror.Distinct().Count() < mirror.Length)
        {
            throw new ArgumentException(
                $"Forward-backward averaging needs an array that is symmetric about its centre, and this {array} is not. "
                + "Leave the averaging out.");
        }

        return mirror;

        int Opposite(ElementPosition offset)
        {
            var image = new ElementPosition((2 * centreX) - offset.X, (2 * centreY) - offset.Y, (2 * centreZ) - offset.Z);
            return Array.FindIndex(offsets, other => other.RelativeTo(image).Length < MirrorTolerance);
        }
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
        if (_mirror is null)
        {
            return smoothed;
        }

        return Matrix<Complex>.Build.Dense(
            _size, _size, (i, j) => smoothed.At(i, j) + Complex.Conjugate(smoothed.At(_mirror[i], _mirror[j])));
    }
}
