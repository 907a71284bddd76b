using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>One number that is written for each user; NaN where there is none.</summary>
internal sealed record UserField(string Name, Func<UserEstimate, double> Value);

/// <summary>The fields of a result file, or of a truth file, which has the directions alone.</summary>
internal sealed class ResultSchema
{
    public const string Angle = "angle_deg";
    public const string Elevation = "elevation_deg";
    public const string Ux = "ux";
    public const string Uy = "uy";
    public const string AngleError = "angle_std_error_deg";
    public const string ElevationError = "elevation_std_error_deg";
    public const string Noise = "noise_variance";
    public const string Status = "status";
    public const string Doubts = "doubts";
    public const string Users = "users";

    private ResultSchema(bool planar, bool isTruth)
    {
        IsPlanar = planar;
        IsTruth = isTruth;
        (bool Included, UserField Field)[] all =
        [
            (true, new(Angle, user => user.Direction.Azimuth.Degrees)),
            (planar, new("azimuth_deg", user => user.Direction.Azimuth.Degrees)),
            (planar, new(Elevation, user => user.Direction.Elevation.Degrees)),
            (planar, new(Ux, user => user.Direction.Ux)),
            (planar, new(Uy, user => user.Direction.Uy)),
            (!isTruth, new(AngleError, user => user.AzimuthStandardError?.Degrees ?? double.NaN)),
            (!isTruth && planar, new(ElevationError, user => user.ElevationStandardError?.Degrees ?? double.NaN)),
            (!isTruth, new("path_gain_rms", RmsGain)),
        ];
        Fields = [.. all.Where(entry => entry.Included).Select(entry => entry.Field)];
    }

    /// <summary>Each status as a word, at the index that is its code in array files.</summary>
    public static IReadOnlyList<string> StatusNames { get; } = ["unchecked", "fits", "poor_fit", "unresolved", "skipped"];

    public static int Skipped => 4;

    public bool IsPlanar { get; }

    public bool IsTruth { get; }

    public UserField[] Fields { get; }

    public static ResultSchema For(AntennaArray array, bool isTruth)
    {
        ArgumentNullException.ThrowIfNull(array);
        return new ResultSchema(array.IsPlanar, isTruth);
    }

    public static int StatusCode(ChannelEstimate? estimate) => (int?)estimate?.Status ?? Skipped;

    /// <summary>The code of a status's word: that of "unchecked" for no word, and −1 for an unknown one.</summary>
    public static int StatusCode(string name) => name.Length == 0 ? 0 : StatusNames.ToList().IndexOf(name.ToLowerInvariant());

    private static double RmsGain(UserEstimate user) => Math.Sqrt(RecordingLevels.Energy(user.Gains.Span) / user.Gains.Length);
}
