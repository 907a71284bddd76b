using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Turns the covariance of a user's direction cosines into standard errors of its angles.</summary>
internal static class StandardError
{
    /// <summary>Toward the horizon an angle's variance grows without limit, so a standard error stops at 90°.</summary>
    private const double MostRadians = Math.PI / 2;

    public static Angle OfAzimuth(Direction direction, DirectionCovariance covariance) =>
        Root(covariance.AzimuthVariance(direction));

    public static Angle OfElevation(Direction direction, DirectionCovariance covariance) =>
        Root(covariance.ElevationVariance(direction));

    /// <summary>A variance that could not be computed stays NaN, so that it is not mistaken for a wide one.</summary>
    private static Angle Root(double variance) => Angle.FromRadians(Math.Min(Math.Sqrt(variance), MostRadians));
}
