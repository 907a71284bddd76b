using MimoVae.Ofdm;

namespace MimoVae.Evaluation;

/// <summary>Counts the doubts about a file's estimates, so that each is said once.</summary>
internal sealed class OfdmTally(OfdmGrid grid)
{
    private int _captures;
    private int _skipped;
    private int _junk;
    private int _aliased;
    private int _early;
    private int _firstSuspect;

    public int Estimated => _captures - _skipped;

    /// <summary>Adds a capture. A skipped one has no summary.</summary>
    public void Add(OfdmSummary? summary, IReadOnlyList<PropagationPath> paths)
    {
        // Noise moves an arrival at 0 by much less than the delay resolution.
        double resolution = grid.DelayPeriod / grid.Teeth;
        _captures++;
        _skipped += summary is null ? 1 : 0;
        _aliased += summary?.DelaysMayAlias == true ? 1 : 0;
        _early += paths.Any(path => path.IsFirstArrival && path.DelaySeconds < -resolution) ? 1 : 0;
        if (summary?.SuspectSubcarrier is { } suspect)
        {
            _firstSuspect = _junk == 0 ? suspect : _firstSuspect;
            _junk++;
        }
    }

    public IEnumerable<string> Warnings()
    {
        string period = FormattableString.Invariant($"{grid.DelayPeriod * 1e9:0} ns");
        (int Count, string Message)[] doubts =
        [
            (_skipped, "The capture is invalid, and was skipped."),
            (_junk, OfdmSummary.DescribeJunk(_firstSuspect)),
            (_aliased, OfdmSummary.DescribeAliasing(grid)),
            (_early, $"The first arrival is before 0. The timing is late, or the path aliases and is {period} later."),
        ];
        return doubts.Where(doubt => doubt.Count > 0)
            .Select(doubt => $"In {doubt.Count} of {_captures} capture(s): {doubt.Message}");
    }
}
