using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>
/// A direction finder that works on the covariance and needs no training. Start one with <see cref="For"/>. It is immutable and
/// thread-safe. Where it finds fewer users than it was asked for, its estimate lists those and is <see cref="FitStatus.Unresolved"/>.
/// Where a source beyond the sector explains the capture better than one of its users, it is a <see cref="FitStatus.PoorFit"/>.
/// </summary>
public abstract class ClassicalEstimator : IChannelEstimator
{
    private readonly Averaging _averaging;
    private readonly SectorCheck _sectorCheck;

    /// <param name="settings">The builder's settings.</param>
    /// <param name="manifold">The array that the method sees, if that is neither the real one nor its subarray.</param>
    private protected ClassicalEstimator(Settings settings, Manifold? manifold = null)
    {
        Ambiguity.ThrowIfAmbiguous(settings.Array, settings.Sector);
        Settings = settings;
        _averaging = new(settings);
        Manifold = manifold ?? _averaging.Manifold;
        Region = new(settings.Sector, Manifold);
        _sectorCheck = new(settings.Sector, _averaging.Manifold);
        if (manifold is null)
        {
            Guard.FewerUsersThanElements(settings.Users.Maximum, settings.Array);
            if (settings.Users.Maximum >= Manifold.Elements)
            {
                throw new ArgumentException(
                    $"{settings.Subarrays} subarrays leave {Manifold.Elements} elements each, too few for {settings.Users.Maximum} users. "
                    + $"Use at most {settings.Array.Elements - settings.Users.Maximum} subarrays.");
            }
        }

        if (settings.Prior is { } prior && (prior.Users < settings.Users.Minimum || prior.Users > settings.Users.Maximum))
        {
            throw new ArgumentException(
                $"The prior is for {prior.Users} users but the estimator is for {settings.Users}. Set the same number of users.");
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
        Answer answer = Find(capture);
        Direction[] directions = answer.Directions;
        if (directions.Length >= Settings.Array.Elements)
        {
            return answer.WithoutGains();
        }

        ChannelPrior? prior = Settings.Prior?.Users == directions.Length ? Settings.Prior : null;
        GainEstimate gains = prior is null
            ? LeastSquares()
            : ChannelGains.Posterior(Settings.Array, directions, capture, prior, Settings.NoiseVariance ?? LeastSquares().NoiseVariance);
        ChannelEstimate withGains = gains.ToChannelEstimate();
        return new ChannelEstimate(withGains.Users, answer.Status)
        {
            Doubts = answer.Doubts,
            NoiseVariance = withGains.NoiseVariance,
            GainCovariance = withGains.GainCovariance,
        };

        GainEstimate LeastSquares() => ChannelGains.LeastSquares(Settings.Array, directions, capture);
    }

    /// <summary>Estimates the directions alone, from a covariance. KR-MUSIC refuses one, since it needs the frames.</summary>
    /// <param name="covariance">The N×N Hermitian matrix Y·Yᴴ/M, at any scale and free of DC offsets.</param>
    /// <param name="snapshots">The number of snapshots behind it, M.</param>
    public ChannelEstimate Estimate(Matrix<Complex> covariance, int snapshots)
    {
        using Scratch.Scope scope = Scratch.Open();
        SampleCovariance observed = Observe(covariance, snapshots);
        return Find(observed, observed).WithoutGains();
    }

    /// <summary>The covariance that the method works on.</summary>
    private protected virtual SampleCovariance Observe(Capture capture) => ObserveArray(capture);

    private protected virtual SampleCovariance Observe(Matrix<Complex> covariance, int snapshots) =>
        _averaging.Apply(SampleCovariance.Given(covariance, snapshots, Settings.Array.Elements));

    /// <summary>At most this many directions, in any order.</summary>
    private protected abstract List<Direction> Locate(SampleCovariance covariance, int users);

    private protected int CountUsers(SampleCovariance covariance) => Settings.Users.IsFixed
        ? Settings.Users.Maximum
        : SourceCount.Choose(covariance, Settings.Users, Settings.Criterion, Settings.ForwardBackward);

    /// <summary>The capture, checked and without the calibration's offsets.</summary>
    private protected Capture Clean(Capture capture)
    {
        Guard.CaptureFits(capture, Settings.Array);
        SampleCovariance.ThrowIfAllZero(capture);
        return Settings.Array.WithoutOffsets(capture);
    }

    private SampleCovariance ObserveArray(Capture capture) => _averaging.Apply(SampleCovariance.Of(Clean(capture)));

    private Answer Find(Capture capture)
    {
        using Scratch.Scope scope = Scratch.Open();
        SampleCovariance observed = Observe(capture);

        // A virtual array's noise is far from white, so its answer is judged on the real array.
        return Find(observed, Manifold == _averaging.Manifold ? observed : ObserveArray(capture));
    }

    private Answer Find(SampleCovariance covariance, SampleCovariance ofRealArray)
    {
        int users = CountUsers(covariance);
        Direction[] directions = users == 0 ? [] : [.. Locate(covariance, users)];
        directions.AsSpan().Sort((first, second) => first.Order.CompareTo(second.Order));
        Doubts doubts = _sectorCheck.Judge(ofRealArray, directions, users);
        if (!Array.TrueForAll(directions, Region.Contains))
        {
            doubts |= Doubts.SourceOutsideSector;
        }

        // The edge alone is no fault, since noise puts half of the estimates of a user on the edge there.
        bool isPoor = (doubts & ~Doubts.AtSectorEdge) != Doubts.None;
        FitStatus whenResolved = isPoor ? FitStatus.PoorFit : FitStatus.Unchecked;
        FitStatus status = directions.Length < users ? FitStatus.Unresolved : whenResolved;
        return new Answer(directions, status, doubts);
    }

    /// <summary>The directions in their order, with their status and doubts.</summary>
    private readonly record struct Answer(Direction[] Directions, FitStatus Status, Doubts Doubts)
    {
        public ChannelEstimate WithoutGains() =>
            new([.. Directions.Select(direction => new UserEstimate(direction))], Status) { Doubts = Doubts };
    }
}
