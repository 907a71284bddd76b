namespace MimoVae.Channels;

/// <summary>The variances of a direction's angles, in radians squared. An angle that the array does not measure has none.</summary>
/// <param name="Azimuth">Of <see cref="Direction.Azimuth"/>.</param>
/// <param name="Elevation">Of <see cref="Direction.Elevation"/>.</param>
/// <param name="Bearing">Of <see cref="Direction.Bearing"/>.</param>
/// <param name="Total">The mean square of the angle between the estimate and the truth.</param>
internal readonly record struct AngleVariances(double? Azimuth, double? Elevation, double? Bearing, double Total)
{
    /// <summary>Of the array's first angle: the azimuth, or the bearing if that is all that it measures.</summary>
    public double First => Azimuth ?? Total;
}
