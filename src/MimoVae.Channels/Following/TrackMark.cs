namespace MimoVae.Channels;

/// <summary>
/// What a track has beyond a <see cref="UserEstimate"/>. With it, tracks pass through the writers and plots of
/// estimates.
/// </summary>
/// <param name="Id">The track's number, or a true user's identity.</param>
internal sealed record TrackMark(int Id)
{
    public bool IsCoasting { get; init; }

    public bool IsMerged { get; init; }

    public Rate? AzimuthRate { get; init; }

    public Rate? ElevationRate { get; init; }

    public Rate? BearingRate { get; init; }

    internal readonly record struct Rate(Angle PerCapture, Angle StandardError);
}
