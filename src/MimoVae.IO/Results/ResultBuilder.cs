using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Gathers the rows of a result or truth file into estimates, and checks them.</summary>
/// <param name="path">The file.</param>
/// <param name="space">What the file's angles stand for, if that is known.</param>
internal sealed class ResultBuilder(string path, DirectionSpace? space = null)
{
    private const long MostEntries = FileLimits.ValuesInMemory / 4;

    private readonly DirectionReader _directions = new(path, space);
    private readonly Dictionary<int, Entry> _captures = [];
    private long _users;

    /// <summary>What the directions so far were given in.</summary>
    public DirectionSpace Space => _directions.Space;

    public bool IsPlanar => Space.HasElevation;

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
        if (_directions.Read(capture, field) is not { } direction)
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
            AzimuthStandardError = direction.IsBearing ? null : Error(ResultSchema.AngleError),
            ElevationStandardError = Error(ResultSchema.ElevationError),
            BearingStandardError = Error(ResultSchema.BearingError),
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
        new([.. entry.Users.OrderBy(user => user.Direction.Order)], (FitStatus)entry.Status)
        {
            NoiseVariance = entry.NoiseVariance,
            Doubts = entry.Doubts,
        };

    private sealed record Entry(int Status, double? NoiseVariance, Doubts Doubts, List<UserEstimate> Users);
}
