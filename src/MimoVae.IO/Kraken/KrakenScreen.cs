namespace MimoVae.IO;

/// <summary>Decides which frames give captures. The first that does fixes the settings for all.</summary>
internal sealed class KrakenScreen
{
    /// <summary>The header of the first frame that passed.</summary>
    public KrakenHeader? First { get; private set; }

    /// <summary>Why a frame gives no capture; null if it passes.</summary>
    public Rejection? Admit(KrakenFrame frame)
    {
        Rejection? rejection = frame.Damage is { } damage ? new(SkipCause.Damaged, damage) : Check(frame.Header!);
        if (rejection is null)
        {
            First ??= frame.Header;
        }

        return rejection;
    }

    /// <summary>What can be told before the samples are read.</summary>
    public Rejection? Check(KrakenHeader header) => header switch
    {
        { Kind: KrakenFrameKind.Dummy } => new(SkipCause.NotData, "it is a dummy frame"),
        { Kind: KrakenFrameKind.Ramp } => new(SkipCause.NotData, "it is a test ramp"),
        { Kind: KrakenFrameKind.Calibration } => new(SkipCause.NotData, "it is a calibration frame"),
        { Kind: KrakenFrameKind.TriggerWait } => new(SkipCause.NotData, "the receiver is waiting for a trigger"),
        { IsNoiseSourceOn: true } => new(SkipCause.NotData, "the calibration noise source is on"),
        { AreDelaysInSync: false } => new(SkipCause.OutOfSync, "the channels' delays are not in sync"),
        { ArePhasesInSync: false } => new(SkipCause.OutOfSync, "the channels' amplitudes and phases are not in sync"),
        _ when First is not null && !header.HasSettingsOf(First) => new(
            SkipCause.SettingsChanged,
            $"it has {header.DescribeSettings()}, and the first had {First.DescribeSettings()}. "
                + "Start again for the new settings"),
        _ => null,
    };
}
