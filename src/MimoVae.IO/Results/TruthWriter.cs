using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>
/// Streams each capture's true directions into a .csv, .json, .npy, .npz or .mat file.
/// The file appears, or replaces an older one, only on <see cref="Commit"/>.
/// </summary>
public sealed class TruthWriter : IDisposable
{
    private readonly ResultSink _sink;
    private readonly bool _hasIdentities;

    /// <summary>Starts a file.</summary>
    /// <param name="path">The file to write. Its extension chooses the format.</param>
    /// <param name="array">The array. A planar one adds elevation and direction cosines.</param>
    public TruthWriter(string path, AntennaArray array)
        : this(path, array, hasIdentities: false)
    {
    }

    private TruthWriter(string path, AntennaArray array, bool hasIdentities)
    {
        _sink = ResultSink.Create(path, ResultSchema.For(array, isTruth: true, hasIdentities));
        _hasIdentities = hasIdentities;
    }

    /// <summary>Starts a file for moving users, whose last field, track, holds their identities. It cannot be a .npy file.</summary>
    public static TruthWriter WithIdentities(string path, AntennaArray array) =>
        ".npy".Equals(Path.GetExtension(path), StringComparison.OrdinalIgnoreCase)
            ? throw new ArgumentException(
                $"A .npy file has no room for the identities of moving users. End '{path}' in .npz or .csv.", nameof(path))
            : new TruthWriter(path, array, hasIdentities: true);

    /// <summary>Appends the next capture's directions.</summary>
    /// <exception cref="InvalidOperationException">The file needs identities.</exception>
    public void Write(IEnumerable<Direction> directions)
    {
        ArgumentNullException.ThrowIfNull(directions);
        if (_hasIdentities)
        {
            throw new InvalidOperationException("This file holds identities. Give one with each direction.");
        }

        _sink.Write(new([.. directions.Select(direction => new UserEstimate(direction))]));
    }

    /// <summary>Appends the next capture's directions, and their users' identities.</summary>
    /// <exception cref="InvalidOperationException">The file holds no identities.</exception>
    public void Write(IReadOnlyList<Direction> directions, IReadOnlyList<int> identities)
    {
        ArgumentNullException.ThrowIfNull(directions);
        ArgumentNullException.ThrowIfNull(identities);
        if (!_hasIdentities)
        {
            throw new InvalidOperationException("This file holds no identities. Start it with TruthWriter.WithIdentities.");
        }

        if (identities.Count != directions.Count || identities.Distinct().Count(identity => identity >= 0) != directions.Count)
        {
            throw new ArgumentException("Give each direction an identity of its own, from 0 up.", nameof(identities));
        }

        IEnumerable<UserEstimate> users =
            directions.Zip(identities, (direction, identity) => new UserEstimate(direction) { Mark = new(identity) });
        _sink.Write(new([.. users.OrderBy(user => user.Direction.Order)]));
    }

    /// <summary>Finishes the file.</summary>
    public void Commit() => _sink.Commit();

    /// <summary>Discards the file unless it was committed.</summary>
    public void Dispose() => _sink.Dispose();
}
