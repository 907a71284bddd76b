using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>The fields that a track has beyond those of an estimate's user.</summary>
internal static class TrackFields
{
    public const string Track = "track";

    private const string Coasting = "coasting";
    private const string Merged = "merged";

    /// <summary>
    /// The rate of <see cref="ResultSchema.Angle"/>: the azimuth, or the bearing if that is all there is.
    /// </summary>
    private static readonly RateNames AngleRate = new(Prefix: "");
    private static readonly RateNames ElevationRate = new(Prefix: "elevation_");
    private static readonly RateNames BearingRate = new(Prefix: "bearing_");

    /// <summary>Every name that <see cref="Read"/> asks for.</summary>
    public static IReadOnlyList<string> Names { get; } =
    [
        Track, Coasting, Merged, AngleRate.Value, AngleRate.Error,
        ElevationRate.Value, ElevationRate.Error, BearingRate.Value, BearingRate.Error,
    ];

    /// <summary>The track's number, or a true user's identity.</summary>
    public static UserField Number { get; } = new(Track, user => user.Mark?.Id ?? double.NaN);

    /// <summary>The rates and the state.</summary>
    public static IEnumerable<UserField> OfMotion(DirectionSpace space) =>
    [
        .. AngleRate.Fields(mark => mark.AzimuthRate ?? mark.BearingRate),
        .. space.HasElevation ? ElevationRate.Fields(mark => mark.ElevationRate) : [],
        .. space.IsCurved ? BearingRate.Fields(mark => mark.BearingRate) : [],
        new(Coasting, user => user.Mark?.IsCoasting == true ? 1 : 0),
        new(Merged, user => user.Mark?.IsMerged == true ? 1 : 0),
    ];

    /// <summary>
    /// A user's mark from its fields, which are NaN where they are missing; null if it has no valid number.
    /// </summary>
    public static TrackMark? Read(Func<string, double> field, Direction direction)
    {
        double number = field(Track);
        if (!(number is >= 0 and <= int.MaxValue && double.IsInteger(number)))
        {
            return null;
        }

        return new TrackMark((int)number)
        {
            IsCoasting = field(Coasting) > 0,
            IsMerged = field(Merged) > 0,
            AzimuthRate = direction.IsBearing ? null : AngleRate.Read(field),
            ElevationRate = ElevationRate.Read(field),
            BearingRate = BearingRate.Read(field),
        };
    }

    private sealed record RateNames(string Prefix)
    {
        public string Value { get; } = $"{Prefix}rate_deg_per_capture";

        public string Error { get; } = $"{Prefix}rate_std_error_deg_per_capture";

        public UserField[] Fields(Func<TrackMark, TrackMark.Rate?> rateOf)
        {
            return
            [
                new(Value, user => Of(user)?.PerCapture.Degrees ?? double.NaN),
                new(Error, user => Of(user)?.StandardError.Degrees ?? double.NaN),
            ];

            TrackMark.Rate? Of(UserEstimate user) => user.Mark is { } mark ? rateOf(mark) : null;
        }

        public TrackMark.Rate? Read(Func<string, double> field) =>
            double.IsNaN(field(Value)) ? null : new(Angle.FromDegrees(field(Value)), Angle.FromDegrees(field(Error)));
    }
}
