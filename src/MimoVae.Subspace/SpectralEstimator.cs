using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>A classical estimator whose users are the highest peaks of a spectrum. The peaks are found off any grid.</summary>
public abstract class SpectralEstimator : ClassicalEstimator
{
    private readonly PeakSearch _search;

    private protected SpectralEstimator(Settings settings, Manifold? manifold = null)
        : base(settings, manifold) => _search = new(Region, Manifold);

    /// <summary>The method's spectrum over the sector.</summary>
    /// <param name="capture">The capture.</param>
    /// <param name="step">The largest step between directions; by default 0.02° for a line, 0.1° for bearings and otherwise 0.5°.</param>
    public SpatialSpectrum Spectrum(Capture capture, Angle? step = null)
    {
        using Scratch.Scope scope = Scratch.Open();
        return Sample(Observe(capture), step);
    }

    /// <summary>The method's spectrum over the sector, from a covariance.</summary>
    /// <param name="covariance">The N×N Hermitian matrix Y·Yᴴ/M, at any scale and free of DC offsets.</param>
    /// <param name="snapshots">The number of snapshots behind it, M.</param>
    /// <param name="step">The largest step between directions; by default 0.02° for a line, 0.1° for bearings and otherwise 0.5°.</param>
    public SpatialSpectrum Spectrum(Matrix<Complex> covariance, int snapshots, Angle? step = null)
    {
        using Scratch.Scope scope = Scratch.Open();
        return Sample(Observe(covariance, snapshots), step);
    }

    /// <summary>The function whose minima are the spectrum's peaks, and the most users that the covariance lets it show.</summary>
    private protected abstract (SpectrumCost Cost, int Users) Cost(SampleCovariance covariance, int users);

    private protected sealed override List<Direction> Locate(SampleCovariance covariance, int users)
    {
        (SpectrumCost cost, int visible) = Cost(covariance, users);
        return _search.Find(cost, visible);
    }

    private SpatialSpectrum Sample(SampleCovariance covariance, Angle? step) =>
        new(Cost(covariance, CountUsers(covariance)).Cost, Settings.Sector, Manifold.Space, step);
}
