using System.Collections.Immutable;

namespace MimoVae.IO;

/// <summary>The capture numbers, up to some place in a stream, for which the source gave no capture.</summary>
/// <param name="Missing">Those whose frames never arrived.</param>
/// <param name="SkippedByCause">Those that arrived and could not be used.</param>
internal sealed record SourceLosses(long Missing, ImmutableSortedDictionary<SkipCause, long> SkippedByCause)
{
    public static SourceLosses None { get; } = new(Missing: 0, ImmutableSortedDictionary<SkipCause, long>.Empty);

    public long Skipped => SkippedByCause.Values.Sum();

    public SourceLosses AddMissing(long captures) => this with { Missing = Missing + captures };

    public SourceLosses AddSkipped(long captures, SkipCause cause) =>
        this with { SkippedByCause = SkippedByCause.SetItem(cause, SkippedByCause.GetValueOrDefault(cause) + captures) };
}
