namespace MimoVae.Tracking;

/// <summary>
/// Holds back a recording's tracks until later captures have settled them. A track is then listed from its first sighting
/// to its last: before it was confirmed, through every fade, and not after its source has gone.
/// </summary>
internal sealed class Hindsight(Tracker tracker)
{
    private readonly Queue<Held> _held = new();

    /// <summary>Takes the tracker's latest result, and returns the captures that are settled now, in order.</summary>
    public IReadOnlyList<TrackedCapture> Add(TrackedCapture latest)
    {
        var rows = new Row[tracker.Targets.Count];
        for (int index = 0; index < rows.Length; index++)
        {
            rows[index] = new Row(tracker.Targets[index], tracker.TrackOf(index, latest));
        }

        _held.Enqueue(new Held(latest, rows));
        List<TrackedCapture> settled = [];
        while (_held.TryPeek(out Held? first) && Array.TrueForAll(first.Rows, row => row.IsBorneOut || row.Target.HasEnded))
        {
            settled.Add(Settle(_held.Dequeue(), row => row.IsBorneOut));
        }

        return settled;
    }

    /// <summary>Returns the captures that are still held, at the end of the recording.</summary>
    public IReadOnlyList<TrackedCapture> Finish()
    {
        TrackedCapture[] rest = [.. _held.Select(held => Settle(held, row => row.IsBorneOut || row.IsStillMerged))];
        _held.Clear();
        return rest;
    }

    private static TrackedCapture Settle(Held held, Predicate<Row> isKept)
    {
        var tracks = new List<Track>(held.Rows.Length);
        foreach (Row row in held.Rows)
        {
            if (isKept(row))
            {
                row.Track.Id = row.Target.Id.GetValueOrDefault();
                tracks.Add(row.Track);
            }
        }

        tracks.Sort(static (first, second) => first.Id - second.Id);
        return new TrackedCapture(held.Capture.Number, tracks, held.Capture.Estimate);
    }

    /// <param name="target">The target, which lives on.</param>
    /// <param name="track">What it was at the capture.</param>
    private readonly struct Row(Target target, Track track)
    {
        /// <summary>How often the target had been seen by the capture.</summary>
        private readonly long _hits = target.Hits;

        /// <summary>Whether the capture would look the same if the target had gone.</summary>
        private readonly bool _needsLaterSighting = target.Status == TrackStatus.Coasting || target.IsHidden;

        public Target Target { get; } = target;

        public Track Track { get; } = track;

        public bool IsBorneOut => _needsLaterSighting ? Target.ConfirmedHits > _hits : Target.ConfirmedHits >= _hits;

        /// <summary>A recording that ends during a merge gives no sign that either source has gone.</summary>
        public bool IsStillMerged => Target is { HasEnded: false, IsConfirmed: true, Absence: 0 };
    }

    private sealed record Held(TrackedCapture Capture, Row[] Rows);
}
