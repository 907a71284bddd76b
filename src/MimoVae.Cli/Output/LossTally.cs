using MimoVae.IO;

namespace MimoVae.Cli;

/// <summary>Counts the gaps among the items that were taken from a stream. What the stream has read ahead does not count.</summary>
internal sealed class LossTally
{
    private SourceLosses _ofSource = SourceLosses.None;
    private long _gaps;

    public long Usable { get; private set; }

    public void Add(StreamedCapture item)
    {
        Usable += item.Capture is null ? 0 : 1;
        if (item.Losses is { } losses)
        {
            _ofSource = losses;
            _gaps = item.Index + 1 - Usable;
        }
    }

    public IEnumerable<string> Warnings()
    {
        long dropped = _gaps - _ofSource.Missing - _ofSource.Skipped;
        if (dropped > 0)
        {
            yield return $"{dropped:N0} capture(s) were dropped to keep up with the source. "
                + "A sub-band (--bandwidth), longer captures or a faster method would lose fewer.";
        }

        if (_ofSource.Missing > 0)
        {
            yield return $"{_ofSource.Missing:N0} capture(s) never arrived: the frames' numbers leave them out.";
        }

        if (_ofSource.Skipped > 0)
        {
            IEnumerable<string> causes = _ofSource.SkippedByCause.Select(entry => $"{entry.Value:N0} {entry.Key.Describe()}");
            yield return $"{_ofSource.Skipped:N0} capture(s) arrived and could not be used: {string.Join(", ", causes)}.";
        }
    }
}
