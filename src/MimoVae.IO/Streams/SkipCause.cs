namespace MimoVae.IO;

/// <summary>Why something that arrived gave no capture.</summary>
internal enum SkipCause
{
    Damaged,
    NotData,
    OutOfSync,
    SettingsChanged,
    Invalid,
}

/// <summary>A cause, and the words for this case of it.</summary>
internal sealed record Rejection(SkipCause Cause, string Reason);

internal static class SkipCauses
{
    public static string Describe(this SkipCause cause) => cause switch
    {
        SkipCause.Damaged => "damaged",
        SkipCause.NotData => "no data",
        SkipCause.OutOfSync => "out of sync",
        SkipCause.SettingsChanged => "with changed settings",
        _ => "invalid",
    };
}
