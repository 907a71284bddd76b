using MimoVae.Channels;

namespace MimoVae.Models;

/// <summary>The problem that a path of the encoder is built for.</summary>
public sealed class PathContext
{
    /// <summary>Describes a problem. The trainer does so itself and hands the result to a path's factory.</summary>
    public PathContext(AntennaArray array, Sector sector, UserCount users, int snapshots)
    {
        ArgumentNullException.ThrowIfNull(array);
        ArgumentNullException.ThrowIfNull(sector);
        ArgumentNullException.ThrowIfNull(users);
        Guard.CaptureShape(array.Elements, snapshots);
        Guard.FewerUsersThanElements(users.Maximum, array);
        Array = array;
        Sector = sector;
        Users = users;
        Snapshots = snapshots;
    }

    /// <summary>The array, with its calibration.</summary>
    public AntennaArray Array { get; }

    /// <summary>The directions that users can come from.</summary>
    public Sector Sector { get; }

    /// <summary>
    /// The number of users. Where it is a range, <see cref="CaptureBatch.Users"/> gives each batch's number.
    /// </summary>
    public UserCount Users { get; }

    /// <summary>The number of snapshots in the first training capture, M.</summary>
    public int Snapshots { get; }

    /// <summary>
    /// The number of direction cosines per user: 1 for a line, 2 for a plane. For an array that measures bearings, every tensor
    /// of directions holds the bearing in radians instead, and for one that sees the whole sphere, the azimuth and the elevation.
    /// </summary>
    public int Axes => Array.Axes;

    /// <summary>A path that regresses on angles cannot follow them where they wrap round.</summary>
    internal void RequireCosines(string path)
    {
        if (Array.Signal.Space.IsCurved)
        {
            throw new ArgumentException($"{path} takes a line or a plane, and not this {Array}. Use the Compact preset.");
        }
    }

    internal int FixedUsers(string path) => Users.IsFixed
        ? Users.Maximum
        : throw new ArgumentException(
            $"{path} has an output for each user, so it cannot take {Users} users. "
            + "Give one number of users, or use the Compact AoA path with the closed-form channel path.");
}
