using MimoVae.Channels;

namespace MimoVae.Evaluation;

/// <summary>
/// What a plot keeps of one user in one capture, in degrees. The errors are half-widths of 95% intervals, or zero.
/// </summary>
internal readonly record struct Sighting(
    long Capture, int User, double Azimuth, double Elevation, double AzimuthError, double ElevationError, bool PoorFit)
{
    private const int MostCaptures = 20_000;
    private const double WidestDegrees = 90;

    /// <summary>Whether <see cref="User"/> is a track's number, and not the user's place in its capture.</summary>
    public bool IsTrack { get; private init; }

    public bool IsCoasting { get; private init; }

    /// <summary>Whether <see cref="Azimuth"/> holds a bearing, because that is all there is.</summary>
    public bool IsBearing { get; private init; }

    /// <summary>Reads the estimates once, and halves what it keeps whenever that grows too large.</summary>
    public static List<Sighting> From(IEnumerable<ChannelEstimate> estimates) =>
        [.. Thinning.Keep(estimates, MostCaptures, AllOf).SelectMany(sightings => sightings)];

    private static Sighting[] AllOf(long capture, ChannelEstimate estimate) =>
        [.. estimate.Users.Select((user, place) => Of(capture, place, user, estimate.Status))];

    private static Sighting Of(long capture, int place, UserEstimate user, FitStatus status)
    {
        Direction direction = user.Direction;
        return new Sighting(
            capture,
            user.Mark?.Id ?? place,
            (direction.IsBearing ? direction.Bearing : direction.Azimuth).Degrees,
            direction.IsBearing ? 0 : direction.Elevation.Degrees,
            HalfWidth(user.AzimuthStandardError ?? user.BearingStandardError),
            HalfWidth(user.ElevationStandardError),
            PoorFit: status == FitStatus.PoorFit && user.Mark is null)
        {
            IsTrack = user.Mark is not null,
            IsCoasting = user.Mark?.IsCoasting == true,
            IsBearing = direction.IsBearing,
        };
    }

    private static double HalfWidth(Angle? error) => Math.Min(WidestDegrees, Intervals.Z * (error?.Degrees ?? 0));
}
