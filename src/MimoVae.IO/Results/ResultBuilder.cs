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

    /// <summary>Whether any user has a track's number.</summary>
    public bool HasTracks { get; private set; }

    /// <summary>The first reason why the users are no tracks, with its fix; null if they are.</summary>
    public string? TrackProblem { get; private set; }

    /// <inheritdoc cref="DirectionReader.ExpectBearings"/>
    public void ExpectBearings() => _directions.ExpectBearings();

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
    /// <param name="capture">The capture.</param>
    /// <param name="field">Gives a field by its name.</param>
    /// <param name="number">The user's number, if the file gives one. Otherwise its place counts, empty places included.</param>
    public void AddUser(int capture, Func<string, double> field, int? number = null)
    {
        int place = _captures[capture].Places++;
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

        TrackMark? mark = TrackFields.Read(field, direction);
        NoteTrack(capture, mark, users);
        users.Add(new UserEstimate(direction)
        {
            Mark = mark,
            NumberInFile = number ?? place,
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

    /// <summary>A column named track may mean something else, so a fault in it matters only to those who want tracks.</summary>
    private void NoteTrack(int capture, TrackMark? mark, List<UserEstimate> earlier)
    {
        HasTracks |= mark is not null;
        if (mark is null)
        {
            TrackProblem ??= $"a user of capture {capture} has no whole number in the column track. Give the file that tracking wrote.";
        }
        else if (earlier.Exists(user => user.Mark?.Id == mark.Id))
        {
            TrackProblem ??= $"track {mark.Id} is listed twice in capture {capture}. Remove one row, or correct its number.";
        }
    }

    private sealed record Entry(int Status, double? NoiseVariance, Doubts Doubts, List<UserEstimate> Users)
    {
        /// <summary>The number of places for users so far, whether or not they held one.</summary>
        public int Places { get; set; }
    }
}
