using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>
/// Streams the users' complex gains into a complex64 .npy file shaped (capture, user, snapshot), with NaN where a capture has
/// no such user. The file appears, or replaces an older one, only on <see cref="Commit"/>.
/// </summary>
public sealed class GainsWriter : IDisposable
{
    private readonly NpyBlockWriter _file;
    private readonly Complex32[] _missing;
    private readonly int _users;

    /// <summary>Starts a file with room for <paramref name="maximumUsers"/> in each capture.</summary>
    public GainsWriter(string path, int maximumUsers, int snapshots)
    {
        Guard.InRange(maximumUsers, 1, Limits.Users, "The number of users");
        Guard.InRange(snapshots, 1, Limits.Snapshots, "The number of snapshots");
        _users = maximumUsers;
        _missing = [.. Enumerable.Repeat(new Complex32(float.NaN, float.NaN), snapshots)];
        _file = new(path, "Gains");
    }

    /// <summary>Appends the next capture's gains; null stands for a capture that was skipped.</summary>
    public void Write(ChannelEstimate? estimate)
    {
        IReadOnlyList<UserEstimate> users = estimate?.Users ?? [];
        if (users.Count > _users || users.Any(user => user.Gains.Length != 0 && user.Gains.Length != _missing.Length))
        {
            throw new ArgumentException(
                $"This file takes up to {_users} users with {_missing.Length} snapshots each, "
                + "and the estimate has more users or another number of snapshots.",
                nameof(estimate));
        }

        for (int user = 0; user < _users; user++)
        {
            _file.Write(user < users.Count && !users[user].Gains.IsEmpty ? users[user].Gains.Span : _missing);
        }
    }

    /// <summary>Finishes the file.</summary>
    public void Commit() => _file.Commit(_users, _missing.Length);

    /// <summary>Discards the file unless it was committed.</summary>
    public void Dispose() => _file.Dispose();
}
