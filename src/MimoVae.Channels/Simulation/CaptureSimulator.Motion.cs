namespace MimoVae.Channels;

public sealed partial class CaptureSimulator
{
    private const double FastestRateDegrees = 90;

    /// <summary>
    /// Moves the users from capture to capture, on smooth random paths that cross freely and turn back before the sector's
    /// edges. With a range of users, the fewest stay throughout, and the others come and go for 100 to 300 captures at a
    /// time. Directions that were given become the users' first ones.
    /// </summary>
    /// <param name="fastestRate">The most that a user moves from one capture to the next.</param>
    public CaptureSimulator WithMotion(Angle fastestRate)
    {
        Guard.InRange(fastestRate.Degrees, 0, FastestRateDegrees, "The speed in degrees per capture", nameof(fastestRate));
        return new(_scenario with { FastestRate = fastestRate, Trajectories = null });
    }

    /// <summary>
    /// Moves each user along a given path, which sets their number too. A user's identity is its path's index.
    /// </summary>
    /// <param name="trajectories">For each user, its direction at a capture's number; null while it is absent.</param>
    public CaptureSimulator WithTrajectories(params IEnumerable<Func<int, Direction?>> trajectories)
    {
        ArgumentNullException.ThrowIfNull(trajectories);
        Func<int, Direction?>[] all = [.. trajectories];
        if (all.Contains(null))
        {
            throw new ArgumentNullException(nameof(trajectories), "A trajectory is null. Give a function for each user.");
        }

        return new(_scenario with { Trajectories = all, Users = all.Length, FastestRate = null, Directions = null });
    }
}
