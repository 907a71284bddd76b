using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>
/// A direction finder that works on the covariance and needs no training. Start one with <see cref="For"/>. It is immutable and
/// thread-safe. Where it finds fewer users than it was asked for, its estimate lists those and is <see cref="FitStatus.Unresolved"/>.
/// </summary>
public abstract class ClassicalEstimator : IChannelEstimator
{
    private readonly Averaging _averaging;

    /// <param name="settings">The builder's settings.</param>
    /// <param name="manifold">The array that the method sees, if that is neither the real one nor its subarray.</param>
    private protected ClassicalEstimator(Settings settings, Manifold? manifold = null)
    {
        Ambiguity.ThrowIfAmbiguous(settings.Array, settings.Sector);
        Settings = settings;
        _averaging = new(settings);
        Manifold = manifold ?? _averaging.Manifold;
        Region = new(settings.Sector, Manifold);
        if (manifold is null)
        {
            Guard.FewerUsersThanElements(settings.Users.Maximum, settings.Array);
            if (settings.Users.Maximum >= Manifold.Elements)
            {
                throw new ArgumentException($"{settings.Subarrays} subarrays leave {Manifold.Elements} elements each, too few for {settings.Users.Maximum} users. Use at most {settings.Array.Elements - settings.Users.Maximum} subarrays.");
            }
        }

        if (settings.Prior is { } prior && (prior.Users < settings.Users.Minimum || prior.Users > settings.Users.Maximum))
        {
            throw new ArgumentException($"The prior is for {prior.Users} users but the estimator is for {settings.Users}. Set the same number of users.");
        }
    }

    private protected Settings Settings { get; }

    private protected Manifold Manifold { get; }

    private protected SearchRegion Region { get; }

    /// <summary>Starts setting up an estimator for an array. Its calibration, if any, is used by every method.</summary>
    public static ClassicalEstimatorBuilder For(AntennaArray array)
    {
        ArgumentNullException.ThrowIfNull(array);
        return new(new Settings(array, array.DefaultSector));
    }

    /// <inheritdoc/>
    public ChannelEstimate Estimate(Capture capture)
    {
        (Direction[] directions, FitStatus status) = Find(Observe(capture));
        if (directions.Length >= Settings.Array.Elements)
        {
            return WithoutGains(directions, status);
        }

        ChannelPrior? prior = Settings.Prior?.Users == directions.Length ? Settings.Prior : null;
        GainEstimate gains = prior is null
            ? LeastSquares()
            : ChannelGains.Posterior(Settings.Array, directions, capture, prior, Settings.NoiseVariance ?? LeastSquares().NoiseVariance);
        return gains.ToChannelEstimate(status);

        GainEstimate LeastSquares() => ChannelGains.LeastSquares(Settings.Array, directions, capture);
    }

    /// <summary>Estimates the directions alone, from a covariance. KR-MUSIC refuses one, since it needs the frames.</summary>
    /// <param name="covariance">The N×N Hermitian matrix Y·Yᴴ/M, at any scale.</param>
    /// <param name="snapshots">The number of snapshots behind it, M.</param>
    public ChannelEstimate Estimate(Matrix<Complex> covariance, int snapshots)
    {
        (Direction[] directions, FitStatus status) = Find(Observe(covariance, snapshots));
        return WithoutGains(directions, status);
    }

    /// <summary>The covariance that the method works on.</summary>
    private protected virtual SampleCovariance Observe(Capture capture)
    {
        Guard.CaptureFits(capture, Settings.Array);
        return _averaging.Apply(SampleCovariance.Of(capture));
    }

    private protected virtual SampleCovariance Observe(Matrix<Complex> covariance, int snapshots) =>
        _averaging.Apply(SampleCovariance.Given(covariance, snapshots, Settings.Array.Elements));

    /// <summary>At most this many directions, in any order.</summary>
    private protected abstract IEnumerable<Direction> Locate(SampleCovariance covariance, int users);

    private protected int CountUsers(SampleCovariance covariance) =>
        Settings.Users.IsFixed ? Settings.Users.Maximum : SourceCount.Choose(covariance, Settings.Users, Settings.Criterion, Settings.ForwardBackward);

    private static ChannelEstimate WithoutGains(Direction[] directions, FitStatus status) =>
        new([.. directions.Select(direction => new UserEstimate(direction))], status);

    private (Direction[] Directions, FitStatus Status) Find(SampleCovariance covariance)
    {
        int users = CountUsers(covariance);
        Direction[] directions = users == 0 ? [] : [.. Locate(covariance, users).OrderBy(direction => direction.Ux)];
        return (directions, directions.Length < users ? FitStatus.Unresolved : directions.All(Region.Contains) ? FitStatus.Unchecked : FitStatus.PoorFit);
    }
}
