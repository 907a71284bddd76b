using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>One number that is written for each user.</summary>
/// <param name="Name">Its name in files.</param>
/// <param name="Value">The number; NaN where there is none.</param>
/// <param name="IsLate">Whether a table has it after the capture's columns, so that those keep their places.</param>
internal sealed record UserField(string Name, Func<UserEstimate, double> Value, bool IsLate = false);

/// <summary>The fields of a result file, or of a truth file, which has the directions alone.</summary>
internal sealed class ResultSchema
{
    public const string Angle = "angle_deg";
    public const string Elevation = "elevation_deg";
    public const string Ux = "ux";
    public const string Uy = "uy";
    public const string Uz = "uz";
    public const string Bearing = "bearing_deg";
    public const string BearingError = "bearing_std_error_deg";
    public const string AngleError = "angle_std_error_deg";
    public const string ElevationError = "elevation_std_error_deg";
    public const string Noise = "noise_variance";
    public const string Status = "status";
    public const string Doubts = "doubts";
    public const string User = "user";
    public const string Users = "users";

    /// <summary>The version of a file with <see cref="Uz"/>. A reader of version 1 would take its directions for ones in front.</summary>
    public const int VersionWithUz = 2;

    private ResultSchema(DirectionSpace space, bool isTruth, bool hasTracks)
    {
        Space = space;
        IsTruth = isTruth;
        IsOfTracks = hasTracks && !isTruth;
        bool hasCosines = space != DirectionSpace.Line;
        (bool Included, UserField Field)[] all =
        [
            (IsOfTracks, TrackFields.Number),
            (true, new(Angle, user => FirstAngle(user.Direction).Degrees)),
            (hasCosines, new("azimuth_deg", user => user.Direction.Azimuth.Degrees)),
            (hasCosines, new(Elevation, user => user.Direction.Elevation.Degrees)),
            (hasCosines, new(Ux, user => user.Direction.Ux)),
            (hasCosines, new(Uy, user => user.Direction.Uy)),
            (!isTruth, new(AngleError, user => Degrees(user.AzimuthStandardError ?? user.BearingStandardError))),
            (!isTruth && hasCosines, new(ElevationError, user => Degrees(user.ElevationStandardError))),
            (!isTruth, new("path_gain_rms", RmsGain)),
            .. TrackFields.OfMotion(space).Select(field => (IsOfTracks, field)),
            (space is SphereSpace, new(Uz, user => user.Direction.Uz, IsLate: true)),
            (space.IsCurved, new(Bearing, user => user.Direction.Bearing.Degrees, IsLate: true)),
            (space.IsCurved && !isTruth, new(BearingError, user => Degrees(user.BearingStandardError), IsLate: true)),
            (hasTracks && isTruth, TrackFields.Number with { IsLate = true }),
        ];
        Fields = [.. all.Where(entry => entry.Included).Select(entry => entry.Field)];
    }

    /// <summary>Each status as a word, at the index that is its code in array files.</summary>
    public static IReadOnlyList<string> StatusNames { get; } = ["unchecked", "fits", "poor_fit", "unresolved", "skipped"];

    public static int Skipped => 4;

    public DirectionSpace Space { get; }

    public int Version => Space is SphereSpace ? VersionWithUz : FormatVersion.Current;

    public bool IsTruth { get; }

    /// <summary>Whether the users are tracks. A table then numbers its rows by track, and not by their place in the capture.</summary>
    public bool IsOfTracks { get; }

    public UserField[] Fields { get; }

    /// <param name="array">The array.</param>
    /// <param name="isTruth">Whether the file has the directions alone.</param>
    /// <param name="hasTracks">Whether its users carry a <see cref="TrackMark"/>.</param>
    public static ResultSchema For(AntennaArray array, bool isTruth, bool hasTracks = false)
    {
        ArgumentNullException.ThrowIfNull(array);
        return new ResultSchema(array.Signal.Space, isTruth, hasTracks);
    }

    public static int StatusCode(ChannelEstimate? estimate) => (int?)estimate?.Status ?? Skipped;

    /// <summary>The code of a status's word: that of "unchecked" for no word, and −1 for an unknown one.</summary>
    public static int StatusCode(string name) => name.Length == 0 ? 0 : StatusNames.ToList().IndexOf(name.ToLowerInvariant());

    /// <summary>The one angle of a line or of bearings, and otherwise the azimuth.</summary>
    private Channels.Angle FirstAngle(Direction direction) => Space is HorizonSpace ? direction.Bearing : direction.Azimuth;

    private static double Degrees(Channels.Angle? angle) => angle?.Degrees ?? double.NaN;

    private static double RmsGain(UserEstimate user) => Math.Sqrt(RecordingLevels.Energy(user.Gains.Span) / user.Gains.Length);
}
