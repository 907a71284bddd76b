using System.Diagnostics;
using MimoVae.IO;
using MimoVae.Tracking;

namespace LiveBearings;

/// <summary>One track as the page shows it, in degrees.</summary>
internal sealed record TrackView(int Id, double Bearing, double? StandardError, bool IsCoasting);

/// <summary>The tracks after one capture.</summary>
internal sealed record CompassView(long Capture, TrackView[] Tracks, bool HasEnded = false);

/// <summary>Tracks the stream's sources for as long as the app runs.</summary>
internal sealed class BearingService(CaptureStream stream, Tracker tracker) : BackgroundService
{
    private volatile CompassView _latest = new(Capture: 0, Tracks: []);
    private long _estimatedAt = Stopwatch.GetTimestamp();

    public CompassView Latest => _latest;

    /// <summary>The time since a capture was last estimated. It grows while the source is gone, or sends nothing usable.</summary>
    public TimeSpan Age => Stopwatch.GetElapsedTime(Interlocked.Read(ref _estimatedAt));

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        await foreach (StreamedCapture item in stream.WithGaps(stoppingToken))
        {
            TrackedCapture tracked = item.Capture is null ? tracker.Skip() : tracker.Update(item.Capture);
            if (tracked.Status is { } status)
            {
                item.RecordMetrics(status, tracked.Doubts);
                Interlocked.Exchange(ref _estimatedAt, Stopwatch.GetTimestamp());
            }

            _latest = new CompassView(item.Index, [.. tracked.Tracks.Select(View)]);
        }

        _latest = _latest with { HasEnded = true };
    }

    private static TrackView View(Track track) => new(
        track.Id,
        track.Direction.Bearing.Degrees,
        track.BearingStandardError?.Degrees,
        IsCoasting: track.Status == TrackStatus.Coasting);
}
