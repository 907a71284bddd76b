namespace MimoVae.Channels;

/// <summary>
/// The least standard deviation that an unbiased estimate of one user's direction can have. Infinite where the data
/// cannot tell.
/// </summary>
/// <param name="Azimuth">The bound on the azimuth: for a line, on the angle of arrival, and for bearings, on the bearing.</param>
/// <param name="Elevation">The bound on the elevation; zero for a line and for bearings.</param>
/// <param name="Total">
/// The bound on the root mean square of <see cref="Direction.AngleTo"/> the truth; for a line, the same as the
/// azimuth's.
/// </param>
public readonly record struct DirectionBound(Angle Azimuth, Angle Elevation, Angle Total);
