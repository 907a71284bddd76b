using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>One number that is written for each user; NaN where there is none.</summary>
internal sealed record UserField(string Name, Func<UserEstimate, double> Value);

/// <summary>The fields of a result file, or of a truth file, which has the directions alone.</summary>
internal sealed class ResultSchema
{
    public const string Angle = "angle_deg", Elevation = "elevation_deg", Ux = "ux", Uy = "uy";
    public const string AngleError = "angle_std_error_deg", ElevationError = "elevation_std_error_deg";
    public const string Noise = "noise_variance", Status = "status", Users = "users";

    public ResultSchema(bool planar, bool isTruth)
    {
        (IsPlanar, IsTruth) = (planar, isTruth);
        (bool Included, UserField Field)[] all =
        [
            (true, new(Angle, user => user.Direction.Azimuth.Degrees)),
            (planar, new("azimuth_deg", user => user.Direction.Azimuth.Degrees)),
            (planar, new(Elevation, user => user.Direction.Elevation.Degrees)),
            (planar, new(Ux, user => user.Direction.Ux)),
            (planar, new(Uy, user => user.Direction.Uy)),
            (!isTruth, new(AngleError, user => user.AzimuthStandardError?.Degrees ?? double.NaN)),
            (!isTruth && planar, new(ElevationError, user => user.ElevationStandardError?.Degrees ?? double.NaN)),
            (!isTruth, new("path_gain_rms", user => Math.Sqrt(RecordingLevels.Energy(user.Gains.Span) / user.Gains.Length))),
        ];
        Fields = [.. all.Where(entry => entry.Included).Select(entry => entry.Field)];
    }

    /// <summary>Each status as a word, at the index that is its code in array files.</summary>
    public static IReadOnlyList<string> StatusNames { get; } = ["unchecked", "fits", "poor_fit", "unresolved", "skipped"];

    public static int Skipped => 4;

    public bool IsPlanar { get; }

    public bool IsTruth { get; }

    public UserField[] Fields { get; }

    public static int StatusCode(ChannelEstimate? estimate) => (int?)estimate?.Status ?? Skipped;
}
