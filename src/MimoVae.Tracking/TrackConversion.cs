using MimoVae.Channels;

namespace MimoVae.Tracking;

/// <summary>
/// Turns tracks into estimates whose users carry a <see cref="TrackMark"/>, for files and plots, and back.
/// </summary>
internal static class TrackConversion
{
    /// <summary>A user for each track, in order of rising number; null if the capture was skipped.</summary>
    public static ChannelEstimate? ToEstimate(this TrackedCapture tracked) => tracked.Status is { } status
        ? new ChannelEstimate([.. tracked.Tracks.Select(ToUser)], status)
        { Doubts = tracked.Doubts, NoiseVariance = tracked.NoiseVariance }
        : null;

    /// <summary>
    /// The tracks of an estimate whose users all carry a mark; null stands for a capture that was skipped.
    /// </summary>
    public static TrackedCapture ToTracks(ChannelEstimate? estimate, int number) =>
        new(number, [.. (estimate?.Users ?? []).Select(ToTrack).OrderBy(track => track.Id)], estimate);

    private static UserEstimate ToUser(Track track) => new(track.Direction, track.Gains)
    {
        AzimuthStandardError = track.AzimuthStandardError,
        ElevationStandardError = track.ElevationStandardError,
        BearingStandardError = track.BearingStandardError,
        Mark = new TrackMark(track.Id)
        {
            IsCoasting = track.Status == TrackStatus.Coasting,
            IsMerged = track.Status == TrackStatus.Merged,
            AzimuthRate = Convert(track.AzimuthRate),
            ElevationRate = Convert(track.ElevationRate),
            BearingRate = Convert(track.BearingRate),
        },
    };

    private static Track ToTrack(UserEstimate user)
    {
        TrackMark mark = user.Mark ?? throw new ArgumentException("The user belongs to no track.", nameof(user));
        return new Track
        {
            Id = mark.Id,
            Status = mark switch
            {
                { IsCoasting: true } => TrackStatus.Coasting,
                { IsMerged: true } => TrackStatus.Merged,
                _ => TrackStatus.Seen,
            },
            Direction = user.Direction,
            AzimuthStandardError = user.AzimuthStandardError,
            ElevationStandardError = user.ElevationStandardError,
            BearingStandardError = user.BearingStandardError,
            AzimuthRate = Convert(mark.AzimuthRate),
            ElevationRate = Convert(mark.ElevationRate),
            BearingRate = Convert(mark.BearingRate),
        };
    }

    private static TrackMark.Rate? Convert(AngularRate? rate) =>
        rate is { } known ? new(known.PerCapture, known.StandardError) : null;

    private static AngularRate? Convert(TrackMark.Rate? rate) =>
        rate is { } known ? new(known.PerCapture, known.StandardError) : null;
}
