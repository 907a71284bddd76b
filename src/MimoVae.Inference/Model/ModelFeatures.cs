using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// What a model can need beyond format 1. A reader skips header keys and tensors that it does not know, so every
/// addition that changes a model's answers has a row here. A reader without that row refuses the model by its name.
/// </summary>
internal static class ModelFeatures
{
    /// <summary>Each feature's name in files, which never changes, and whether a model with these parts needs it.</summary>
    private static readonly (string Name, Func<CalibrationParts, bool> IsNeededBy)[] s_features =
    [
        ("coupling matrix", parts => parts.CouplingMatrix is not null),
        ("position errors", parts => parts.PositionErrors is not null),
        ("noise covariance", parts => parts.NoiseCovariance is not null),
        ("offsets", parts => parts.Offsets is not null),
        ("warp", parts => parts.Warp is not null),
        ("pattern", parts => parts.Pattern is not null),
        ("direction error", parts => parts.DirectionError is not null),
    ];

    /// <summary>The same for the array itself. A model of narrowband captures can have these, and one of OFDM cannot.</summary>
    private static readonly (string Name, Func<AntennaArray, bool> IsNeededBy)[] s_arrayFeatures =
    [
        ("heights", array => array.HasDepth),
        ("bearings", array => array.MeasuresBearings),
    ];

    /// <summary>The same for the networks.</summary>
    private static readonly (string Name, Func<Architecture, bool> IsNeededBy)[] s_networkFeatures =
    [
        ("combiner head", architecture => architecture.ChannelPath == Architecture.Combiner),
        ("offset head", architecture => architecture.HasOffsetHead),
    ];

    public static string[] Known =>
    [
        .. s_features.Select(feature => feature.Name),
        .. s_arrayFeatures.Select(feature => feature.Name),
        .. s_networkFeatures.Select(feature => feature.Name),
    ];

    public static string[] NeededBy(Architecture architecture) =>
        [.. s_networkFeatures.Where(feature => feature.IsNeededBy(architecture)).Select(feature => feature.Name)];

    public static string[] NeededBy(AntennaArray array) =>
        [.. s_arrayFeatures.Where(feature => feature.IsNeededBy(array)).Select(feature => feature.Name)];

    public static string[] NeededBy(CalibrationParts? parts) =>
        parts is null ? [] : [.. s_features.Where(feature => feature.IsNeededBy(parts)).Select(feature => feature.Name)];
}
