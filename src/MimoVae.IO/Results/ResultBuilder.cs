using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Gathers the rows of a result or truth file into estimates, and checks them.</summary>
internal sealed class ResultBuilder(string path)
{
    private readonly Dictionary<int, Entry> _captures = [];
    private long _users;

    public bool IsPlanar { get; private set; }

    /// <summary>One more than the highest capture number.</summary>
    public int Count { get; private set; }

    /// <summary>The first line that numbers a user and gives it no direction.</summary>
    public int? LineWithoutDirection { get; set; }

    public bool Has(int capture) => _captures.ContainsKey(capture);

    public void AddCapture(int capture, double status, double noiseVariance)
    {
        if (!(status >= 0 && status <= ResultSchema.Skipped && double.IsInteger(status)))
        {
            throw FileError.In(path, $"capture {capture} has an unknown status. It must be one of {string.Join(", ", ResultSchema.StatusNames)}.");
        }

        if (_captures.Count >= FileLimits.ValuesInMemory / 4)
        {
            throw FileError.In(path, $"there are more than {FileLimits.ValuesInMemory / 4:N0} captures, the limit for results that are read back. Split the file.");
        }

        _captures.TryAdd(capture, new((int)status, double.IsNaN(noiseVariance) ? null : noiseVariance, []));
        Count = Math.Max(Count, capture + 1);
    }

    /// <summary>Adds a user from its fields, which are NaN where they are missing. Without a direction there is no user.</summary>
    public void AddUser(int capture, Func<string, double> field)
    {
        (double azimuth, double elevation, double ux, double uy) = (field(ResultSchema.Angle), field(ResultSchema.Elevation), field(ResultSchema.Ux), field(ResultSchema.Uy));
        if (double.IsNaN(azimuth) && double.IsNaN(ux))
        {
            return;
        }

        bool cosines = !double.IsNaN(ux) && (double.IsNaN(azimuth) || !double.IsNaN(uy));
        IsPlanar |= !double.IsNaN(cosines ? uy : elevation);
        (elevation, uy) = (double.IsNaN(elevation) ? 0 : elevation, double.IsNaN(uy) ? 0 : uy);
        if (cosines ? !(double.Hypot(ux, uy) <= 1 + 1e-6) : !(Math.Abs(azimuth) <= 90 && Math.Abs(elevation) <= 90))
        {
            throw cosines
                ? FileError.In(path, $"capture {capture} has the direction cosines ({ux}, {uy}), which lie outside the unit circle.")
                : FileError.In(path, $"capture {capture} has an angle of {(Math.Abs(azimuth) <= 90 ? elevation : azimuth)}°. Angles run from −90° to 90° from broadside; convert one from endfire as 90° − angle.");
        }

        List<UserEstimate> users = _captures[capture].Users;
        if (users.Count >= Limits.Users || ++_users > FileLimits.ValuesInMemory / 4)
        {
            throw FileError.In(path, $"capture {capture} has more than {Limits.Users} users, or the file more than {FileLimits.ValuesInMemory / 4:N0}, which are the limits. Check that the rows are the captures.");
        }

        users.Add(new(cosines ? Direction.FromCosines(ux, uy) : Direction.FromDegrees(azimuth, elevation))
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
            estimates[capture] = entry.Status == ResultSchema.Skipped
                ? null
                : new([.. entry.Users.OrderBy(user => user.Direction.Ux)], (FitStatus)entry.Status) { NoiseVariance = entry.NoiseVariance };
        }

        return estimates;
    }

    private sealed record Entry(int Status, double? NoiseVariance, List<UserEstimate> Users);
}
