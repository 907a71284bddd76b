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
        Row[] rows = [.. tracker.AllTargets().Select(entry => new Row(entry.Target, entry.Track, entry.Target.Hits))];
        _held.Enqueue(new Held(latest, rows));
        List<TrackedCapture> settled = [];
        while (_held.TryPeek(out Held? first) && first.Rows.All(row => row.IsBorneOut || row.Target.HasEnded))
        {
            settled.Add(Settle(_held.Dequeue()));
        }

        return settled;
    }

    /// <summary>Returns the captures that are still held, at the end of the recording.</summary>
    public IReadOnlyList<TrackedCapture> Finish()
    {
        TrackedCapture[] rest = [.. _held.Select(Settle)];
        _held.Clear();
        return rest;
    }

    private static TrackedCapture Settle(Held held)
    {
        Row[] kept = [.. held.Rows.Where(row => row.IsBorneOut).OrderBy(row => row.Target.Id)];
        foreach (Row row in kept)
        {
            row.Track.Id = row.Target.Id.GetValueOrDefault();
        }

        return new TrackedCapture(held.Capture.Number, [.. kept.Select(row => row.Track)], held.Capture.Estimate);
    }

    /// <param name="Target">The target, which lives on.</param>
    /// <param name="Track">What it was at the capture.</param>
    /// <param name="Hits">How often it had been seen by then.</param>
    private sealed record Row(Target Target, Track Track, long Hits)
    {
        public bool IsBorneOut => Target.Id is not null && (Track.Status != TrackStatus.Coasting || Target.Hits > Hits);
    }

    private sealed record Held(TrackedCapture Capture, Row[] Rows);
}
