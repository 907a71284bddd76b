using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Gathers the rows of a result or truth file into estimates, and checks them.</summary>
internal sealed class ResultBuilder(string path)
{
    private const long MostEntries = FileLimits.ValuesInMemory / 4;

    /// <summary>Direction cosines that were rounded may reach a little beyond the unit circle.</summary>
    public const double LongestCosines = 1 + 1e-6;

    private readonly Dictionary<int, Entry> _captures = [];
    private long _users;

    public bool IsPlanar { get; private set; }

    /// <summary>One more than the highest capture number.</summary>
    public int Count { get; private set; }

    /// <summary>The first line that numbers a user and gives it no direction.</summary>
    public int? LineWithoutDirection { get; set; }

    public bool Has(int capture) => _captures.ContainsKey(capture);

    public void AddCapture(int capture, double status, double noiseVariance, Doubts doubts = Doubts.None)
    {
        if (!(status >= 0 && status <= ResultSchema.Skipped && double.IsInteger(status)))
        {
            throw FileError.In(
                path,
                $"capture {capture} has an unknown status. It must be one of {string.Join(", ", ResultSchema.StatusNames)}.");
        }

        if (_captures.Count >= MostEntries)
        {
            throw FileError.In(
                path,
                $"there are more than {MostEntries:N0} captures, the limit for results that are read back. Split the file.");
        }

        _captures.TryAdd(capture, new((int)status, double.IsNaN(noiseVariance) ? null : noiseVariance, doubts, []));
        Count = Math.Max(Count, capture + 1);
    }

    /// <summary>Adds a user from its fields, which are NaN where they are missing. Without a direction there is no user.</summary>
    public void AddUser(int capture, Func<string, double> field)
    {
        if (ReadDirection(capture, field) is not { } direction)
        {
            return;
        }

        List<UserEstimate> users = _captures[capture].Users;
        _users++;
        if (users.Count >= Limits.Users || _users > MostEntries)
        {
            throw FileError.In(
                path,
                $"capture {capture} has more than {Limits.Users} users, or the file more than {MostEntries:N0}, which are the limits.",
                $"Check that the rows are the captures.");
        }

        users.Add(new UserEstimate(direction)
        {
            AzimuthStandardError = Error(ResultSchema.AngleError),
            ElevationStandardError = Error(ResultSchema.ElevationError),
        });

        Angle? Error(string name) => field(name) is var degrees and >= 0 ? Angle.FromDegrees(degrees) : null;
    }

    /// <summary>The estimates in order, with null for a capture that was skipped. One that has no row is unresolved.</summary>
    public ChannelEstimate?[] Build()
    {
        var estimates = new ChannelEstimate?[Count];
        Array.Fill(estimates, new([], FitStatus.Unresolved));
        foreach ((int capture, Entry entry) in _captures)
        {
            estimates[capture] = entry.Status == ResultSchema.Skipped ? null : ToEstimate(entry);
        }

        return estimates;
    }

    private static ChannelEstimate ToEstimate(Entry entry) =>
        new([.. entry.Users.OrderBy(user => user.Direction.Ux)], (FitStatus)entry.Status)
        {
            NoiseVariance = entry.NoiseVariance,
            Doubts = entry.Doubts,
        };

    private static double ZeroIfMissing(double value) => double.IsNaN(value) ? 0 : value;

    /// <summary>A direction from its cosines where both are given or there is no angle, and otherwise from its angles.</summary>
    private Direction? ReadDirection(int capture, Func<string, double> field)
    {
        double azimuth = field(ResultSchema.Angle);
        double elevation = field(ResultSchema.Elevation);
        double ux = field(ResultSchema.Ux);
        double uy = field(ResultSchema.Uy);
        if (double.IsNaN(azimuth) && double.IsNaN(ux))
        {
            return null;
        }

        bool byCosines = !double.IsNaN(ux) && (double.IsNaN(azimuth) || !double.IsNaN(uy));
        IsPlanar |= !double.IsNaN(byCosines ? uy : elevation);
        return byCosines
            ? FromCosines(capture, ux, ZeroIfMissing(uy))
            : FromDegrees(capture, azimuth, ZeroIfMissing(elevation));
    }

    private Direction FromCosines(int capture, double ux, double uy) => double.Hypot(ux, uy) <= LongestCosines
        ? Direction.FromCosines(ux, uy)
        : throw FileError.In(
            path,
            $"capture {capture} has the direction cosines ({ux}, {uy}), which lie outside the unit circle.");

    private Direction FromDegrees(int capture, double azimuth, double elevation)
    {
        foreach (double angle in (ReadOnlySpan<double>)[azimuth, elevation])
        {
            if (Math.Abs(angle) > 90)
            {
                throw FileError.In(
                    path,
                    $"capture {capture} has an angle of {angle}°. Angles run from −90° to 90° from broadside; convert one from endfire as 90° − angle.");
            }
        }

        return Direction.FromDegrees(azimuth, elevation);
    }

    private sealed record Entry(int Status, double? NoiseVariance, Doubts Doubts, List<UserEstimate> Users);
}
