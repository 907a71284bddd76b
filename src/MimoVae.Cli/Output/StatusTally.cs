using MimoVae.Channels;

namespace MimoVae.Cli;

/// <summary>Counts the captures that deserve a warning.</summary>
internal sealed class StatusTally
{
    private long _captures, _skipped, _unresolved, _poor;

    public long Estimated => _captures - _skipped;

    public void Add(ChannelEstimate? estimate)
    {
        _captures++;
        _skipped += estimate is null ? 1 : 0;
        _unresolved += estimate?.Status == FitStatus.Unresolved ? 1 : 0;
        _poor += estimate?.Status == FitStatus.PoorFit ? 1 : 0;
    }

    public IEnumerable<string> Warnings() => new (long Count, string Text)[]
    {
        (_skipped, "were skipped"),
        (_unresolved, "are unresolved: the method found fewer users than it was asked for"),
        (_poor, $"are a poor fit{(5 * _poor > Estimated ? ". Check the number of users, the sector, the geometry and the calibration" : "")}"),
    }.Where(entry => entry.Count > 0).Select(entry => $"{entry.Count:N0} of {_captures:N0} captures {entry.Text}.");
}
