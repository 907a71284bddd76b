using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>The true directions of a recording's captures, for scoring.</summary>
public sealed class TruthFile
{
    /// <summary>With fewer angles than this, all may lie near broadside by chance.</summary>
    private const int FewestToSuspectRadians = 10;

    private TruthFile(
        IReadOnlyList<IReadOnlyList<Direction>> directions, ChannelEstimate?[] rows, bool hasTracks, List<string> notes)
    {
        Directions = directions;
        HasTracks = hasTracks;
        Identities = Array.ConvertAll(rows, IdentitiesOf).AsReadOnly();
        Notes = notes.AsReadOnly();
    }

    /// <summary>Each capture's directions, in order of rising ux.</summary>
    public IReadOnlyList<IReadOnlyList<Direction>> Directions { get; }

    /// <summary>
    /// For each direction, its user's lasting identity. That is the field track if every user has one of its own, and
    /// otherwise the column user, or else the user's place in the file.
    /// </summary>
    public IReadOnlyList<IReadOnlyList<int>> Identities { get; }

    /// <summary>Whether the identities come from the field track.</summary>
    internal bool HasTracks { get; }

    /// <summary>What was chosen or assumed, in sentences to show to the user.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>
    /// Reads a table with named columns (capture, and angle_deg or ux and uy), or a bare array in any format: angles in degrees
    /// shaped (capture) or (capture, user), with NaN for no user. For a planar array, a last axis of 2 holds direction
    /// cosines if all pairs lie in the unit circle, and otherwise azimuth and elevation in degrees. A last axis of 3 holds
    /// unit vectors.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="captures">The number of captures, if known. It settles a bare array's axes, and another number is refused.</param>
    /// <param name="planar">Whether the array is planar.</param>
    /// <param name="variable">The variable, if the file has several.</param>
    /// <exception cref="MimoVaeFormatException">The file is damaged or does not fit.</exception>
    public static TruthFile Read(string path, int? captures = null, bool planar = false, string? variable = null) =>
        ReadIn(planar ? DirectionSpace.Plane : DirectionSpace.Line, path, captures, variable);

    /// <summary>
    /// Reads bearings in degrees: a table with the columns capture and bearing_deg or angle_deg, or a bare array shaped (capture)
    /// or (capture, user).
    /// </summary>
    /// <inheritdoc cref="Read" path="/param"/>
    /// <exception cref="MimoVaeFormatException">The file is damaged or does not fit.</exception>
    public static TruthFile ReadBearings(string path, int? captures = null, string? variable = null) =>
        ReadIn(DirectionSpace.Horizon, path, captures, variable);

    internal static TruthFile ReadIn(DirectionSpace space, string path, int? captures, string? variable)
    {
        List<string> notes = [];
        bool planar = space.HasElevation;
        ResultBuilder? named = variable is null ? NamedFields.Read(path, space) : null;
        ResultBuilder rows = named ?? ReadBare(ChooseArray(path, captures, variable), captures, space, notes);
        if (rows.Count != (captures ?? rows.Count))
        {
            throw FileError.In(
                path,
                $"the truth covers {rows.Count:N0} captures, and there are {captures:N0}.",
                $"Check that the files belong together, and give a capture without users a row with an empty angle.");
        }

        ChannelEstimate?[] built = rows.Build();
        IReadOnlyList<Direction>[] directions = Array.ConvertAll(built, DirectionsOf);
        if (rows.Space is HorizonSpace && space is not HorizonSpace)
        {
            throw FileError.In(path, $"the truth holds bearings, but the array or the results do not. Give --bearings when you estimate or calibrate.");
        }

        if (planar && !rows.IsPlanar && directions.Any(capture => capture.Count > 0))
        {
            throw FileError.In(
                path,
                $"the array is planar, and the truth has no elevations. Add the column elevation_deg, or give ux and uy.");
        }

        if (rows.LineWithoutDirection is { } line)
        {
            notes.Add($"Left out the users that have no true direction; the first is on line {line}.");
        }

        if (space == DirectionSpace.Line && LookLikeRadians([.. directions.SelectMany(capture => capture)]))
        {
            notes.Add("All true angles lie within ±1.6°. If they are radians or sines, convert them to degrees.");
        }

        return new(directions.AsReadOnly(), built, rows.HasTracks && rows.TrackProblem is null, notes);
    }

    private static IReadOnlyList<Direction> DirectionsOf(ChannelEstimate? row) =>
        row is null ? [] : [.. row.Users.Select(user => user.Direction)];

    private IReadOnlyList<int> IdentitiesOf(ChannelEstimate? row) =>
        row is null ? [] : [.. row.Users.Select(user => HasTracks && user.Mark is { } mark ? mark.Id : user.NumberInFile)];

    private static bool LookLikeRadians(Direction[] directions) => directions.Length >= FewestToSuspectRadians
        && directions.Max(direction => Math.Abs(direction.Azimuth.Degrees)) is > 0 and <= Math.PI / 2;

    private static NumericArray ChooseArray(string path, int? captures, string? variable)
    {
        ArrayCatalog catalog = FormatDetection.Detect(path) == FileFormat.Text
            ? new ArrayCatalog(path, FileFormat.Text).Add(TextMatrix.ReadRagged(new TextTable(path)))
            : ArrayCatalog.Open(path);
        return catalog.Choose(variable, MayHoldTruth, "the true directions");

        bool MayHoldTruth(NumericArray array) =>
            !array.IsComplex && (captures is not > 1 || array.Shape.Contains(captures.Value));
    }

    private static ResultBuilder ReadBare(NumericArray array, int? captures, DirectionSpace space, List<string> notes)
    {
        double[] values = array.ReadReal();
        bool planar = space.HasElevation;
        long[] shape = [.. array.Shape.SkipLast(planar ? 1 : 0)];
        if (values.Length == 0 || shape.Length > 2 || (planar && array.Shape is not [.., 2 or 3]))
        {
            string expected = planar
                ? "(capture, 2) or (capture, user, 2) for a planar array, with 3 in place of 2 for unit vectors"
                : "(capture) or (capture, user) for a line or for bearings";
            throw FileError.In(array.Path, $"{array} is not shaped as truth: {expected}.");
        }

        long first = shape.FirstOrDefault(1);
        long second = shape.Skip(1).FirstOrDefault(1);
        bool transposed = first != captures && second == captures;
        int parts = planar ? (int)array.Shape[^1] : 1;
        (string[] fields, string meaning) = ChooseFields(values, space, parts);
        notes.Add($"Read {array} as {(transposed ? "user,capture" : "capture,user")}: {meaning}.");
        var rows = new ResultBuilder(array.Path, space);
        for (int capture = 0; capture < (transposed ? second : first); capture++)
        {
            rows.AddCapture(capture, 0, double.NaN);
            for (int user = 0; user < (transposed ? first : second); user++)
            {
                long at = parts * (transposed ? (user * second) + capture : (capture * second) + user);
                rows.AddUser(capture, name => Array.IndexOf(fields, name) is var part and >= 0 ? values[at + part] : double.NaN);
            }
        }

        return rows;
    }

    private static (string[] Fields, string Meaning) ChooseFields(double[] values, DirectionSpace space, int parts)
    {
        if (parts == 1)
        {
            return ([ResultSchema.Angle], space is HorizonSpace ? "bearings in degrees" : "angles in degrees");
        }

        if (parts == 3)
        {
            return ([ResultSchema.Ux, ResultSchema.Uy, ResultSchema.Uz], "unit vectors");
        }

        return values.Chunk(2).Any(pair => double.Hypot(pair[0], pair[1]) > DirectionReader.LongestCosines)
            ? ([ResultSchema.Angle, ResultSchema.Elevation], "azimuth and elevation in degrees")
            : ([ResultSchema.Ux, ResultSchema.Uy], "direction cosines ux and uy");
    }
}
