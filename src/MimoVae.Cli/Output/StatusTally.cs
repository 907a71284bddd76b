using System.Runtime.InteropServices;
using MimoVae.Channels;

namespace MimoVae.Cli;

/// <summary>Counts the captures that deserve a warning, by their status and by their doubts.</summary>
internal sealed class StatusTally
{
    /// <summary>More poor fits than this share are no matter of chance.</summary>
    private const double SuspiciousShare = 0.2;

    private readonly Dictionary<Doubts, long> _capturesByDoubts = [];
    private long _captures;
    private long _skipped;
    private long _unresolved;
    private long _poor;

    public long Estimated => _captures - _skipped;

    public void Add(ChannelEstimate? estimate)
    {
        _captures++;
        _skipped += estimate is null ? 1 : 0;
        _unresolved += estimate?.Status == FitStatus.Unresolved ? 1 : 0;
        _poor += estimate?.Status == FitStatus.PoorFit ? 1 : 0;
        CollectionsMarshal.GetValueRefOrAddDefault(_capturesByDoubts, estimate?.Doubts ?? Doubts.None, out _)++;
    }

    public IEnumerable<string> Warnings()
    {
        if (_skipped > 0)
        {
            yield return $"{Share(_skipped)} were skipped.";
        }

        if (_unresolved > 0)
        {
            yield return $"{Share(_unresolved)} are unresolved: the method found fewer users than it was asked for.";
        }

        if (_poor > 0)
        {
            string advice = _poor > SuspiciousShare * Estimated
                ? " Check the number of users, the sector, the geometry and the calibration."
                : "";
            yield return $"{Share(_poor)} are a poor fit.{advice}";
        }

        Doubts all = _capturesByDoubts.Keys.Aggregate(Doubts.None, (sum, doubts) => sum | doubts);
        foreach (DoubtWording.Wording wording in DoubtWording.Of(all))
        {
            long count = _capturesByDoubts.Where(entry => entry.Key.HasFlag(wording.Doubt)).Sum(entry => entry.Value);
            yield return $"In {Share(count)}, {wording.Meaning}. {wording.Fix}.";
        }
    }

    private string Share(long count) => $"{count:N0} of {_captures:N0} captures";
}
