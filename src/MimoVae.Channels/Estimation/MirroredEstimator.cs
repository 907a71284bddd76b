using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels;

/// <summary>
/// Estimates on a uniform line that runs along −x, with a method that needs one along +x. The two lines are mirror
/// images, so one answers a wave from ux as the other does a wave from −ux. The samples, the calibration and the gains
/// therefore stay as they are, and only the directions change their sign.
/// </summary>
/// <param name="inMirror">An estimator for the mirror images of the line and of its sector.</param>
internal sealed class MirroredEstimator(IChannelEstimator inMirror) : IChannelEstimator
{
    /// <summary>The mirror image of a uniform line along −x, with its calibration; null for any other array.</summary>
    public static AntennaArray? MirrorOf(AntennaArray array)
    {
        if (array.IsPlanar || array.Antennas != array.PlaneWave)
        {
            return null;
        }

        AntennaArray mirrored = AntennaArray.Linear(array.Positions.Select(position => -position.X));
        return mirrored.UniformSpacing is null ? null : mirrored.WithCalibration(array.Calibration);
    }

    /// <summary>The mirror image of a line's sector.</summary>
    public static Sector MirrorOf(Sector sector) =>
        Sector.FromDegrees(-sector.MaximumAzimuth.Degrees, -sector.MinimumAzimuth.Degrees);

    public ChannelEstimate Estimate(Capture capture)
    {
        // Users are listed by rising ux, so the mirror also reverses their order.
        ChannelEstimate seen = inMirror.Estimate(capture);
        return new ChannelEstimate([.. seen.Users.Reverse().Select(MirrorOf)], seen.Status)
        {
            Doubts = seen.Doubts,
            NoiseVariance = seen.NoiseVariance,
            GainCovariance = seen.GainCovariance is { } covariance ? Reversed(covariance) : null,
        };
    }

    private static UserEstimate MirrorOf(UserEstimate user) => new(Direction.FromCosines(-user.Direction.Ux), user.Gains)
    {
        AzimuthStandardError = user.AzimuthStandardError,
    };

    private static Matrix<Complex> Reversed(Matrix<Complex> covariance)
    {
        int last = covariance.RowCount - 1;
        return covariance.MapIndexed((i, j, _) => covariance[last - i, last - j], Zeros.Include);
    }
}
