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
    private readonly LinearMap? _inverseResponse;
    private readonly LinearMap? _whitening;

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
            _whitening = LinearMap.Of(whitener);
            Manifold = Manifold.Of(array, receiver);
            return;
        }

        settings.RequirePlaneWaves(Name);
        _inverseResponse = array.Response is null ? null : LinearMap.Of(Manifold.Invert(array.Response, Name));
        Matrix<Complex>? whitening = null;
        if (receiver is not null)
        {
            // At the antennas the noise has the covariance B⁻¹·B⁻ᴴ, which is averaged as the signals are.
            PackedMatrix noise = Average(GramMatrix.Of(PackedMatrix.Of(Manifold.Invert(receiver, Name))));
            whitening = noise.ToMatrix().Cholesky().Factor.Inverse();
        }

        _whitening = LinearMap.Of(whitening);
        Manifold = new Manifold(offsets, Manifold.SpacingOf(array), new PlaneWaveResponse(offsets, array.Signal.Space), whitening);
    }

    /// <summary>The array whose covariance <see cref="Apply"/> returns.</summary>
    public Manifold Manifold { get; }

    private bool IsActive => _subarrays > 1 || _mirror is not null;

    public SampleCovariance Apply(SampleCovariance covariance)
    {
        if (!IsActive && _whitening is null)
        {
            return covariance;
        }

        PackedMatrix ideal = _inverseResponse?.ApplyToCovariance(covariance.Matrix) ?? covariance.Matrix;
        PackedMatrix averaged = Average(ideal);
        PackedMatrix whitened = _whitening?.ApplyToCovariance(averaged) ?? averaged;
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

    private PackedMatrix Average(PackedMatrix full)
    {
        PackedMatrix smoothed = _subarrays == 1 ? full : Smooth(full);
        return _mirror is null ? smoothed : WithMirrorImage(smoothed, _mirror);
    }

    /// <summary>The sum of the subarrays' covariances.</summary>
    private PackedMatrix Smooth(PackedMatrix full)
    {
        PackedMatrix smoothed = PackedMatrix.Zeros(_size, _size);
        for (int shift = 0; shift < _subarrays; shift++)
        {
            for (int j = 0; j < _size; j++)
            {
                ReadOnlySpan<Pack> source = full.Column(j + shift);
                Span<Pack> sums = smoothed.Column(j);
                for (int i = j; i < _size; i++)
                {
                    sums.Set(i, sums.At(i) + source.At(i + shift));
                }
            }
        }

        smoothed.MirrorLowerTriangle();
        return smoothed;
    }

    private static PackedMatrix WithMirrorImage(PackedMatrix forward, int[] mirror)
    {
        PackedMatrix both = PackedMatrix.Zeros(forward.Rows, forward.Columns);
        for (int j = 0; j < forward.Columns; j++)
        {
            ReadOnlySpan<Pack> own = forward.Column(j);
            ReadOnlySpan<Pack> opposite = forward.Column(mirror[j]);
            Span<Pack> sums = both.Column(j);
            for (int i = 0; i < forward.Rows; i++)
            {
                sums.Set(i, own.At(i) + Complex.Conjugate(opposite.At(mirror[i])));
            }
        }

        return both;
    }
}
