namespace MimoVae.Channels;

/// <summary>The settings of a <see cref="CaptureSimulator"/>.</summary>
internal sealed record Scenario(AntennaArray Array, Sector Sector)
{
    public UserCount Users { get; init; } = 3;
    public int Snapshots { get; init; } = 40;
    public Angle Separation { get; init; } = Angle.FromDegrees(1);
    public double CosineSeparation { get; init; }
    public Direction[]? Directions { get; init; }
    public Func<int, ChannelPrior> Channel { get; init; } = ChannelPrior.Rayleigh;
    public double[]? PowersDb { get; init; }
    public double PowerSpreadDb { get; init; }
    public int? FrameLength { get; init; }
    public int Paths { get; init; } = 1;
    public double ReflectionLossDb { get; init; }
    public double MinimumSnrDb { get; init; }
    public double SnrRangeDb { get; init; }
    public int Seed { get; init; } = 1;
    public SimulatedFaults Faults { get; init; } = new();
    public Angle? FastestRate { get; init; }
    public Func<int, Direction?>[]? Trajectories { get; init; }

    public bool HasMotion => FastestRate is not null || Trajectories is not null;

    /// <summary>Reports every pair of settings that contradict each other.</summary>
    public void Validate()
    {
        var errors = new List<string>();
        Match(Directions?.Length, "directions");
        Match(PowersDb?.Length, "powers");
        Match(Trajectories?.Length, "trajectories");
        if (HasMotion && Paths > 1)
        {
            errors.Add("Reflections are drawn anew for each capture, so they cannot move. Leave out the paths or the motion.");
        }

        IEnumerable<int> counts = Enumerable.Range(1, Users.Maximum).Where(users => users >= Users.Minimum);
        if (counts.Any(users => Channel(users).Users != users))
        {
            errors.Add(
                $"The prior is not one for {Users} users. "
                + "Give a prior of that size, or a channel for any number of users.");
        }

        if (Users.Maximum * Paths > Limits.Users)
        {
            errors.Add(
                $"{Users.Maximum} users with {Paths} paths each exceed the limit of {Limits.Users} paths. Use fewer.");
        }

        Direction[] given = [.. Directions ?? [], .. Faults.Interferers.Select(interferer => interferer.Direction)];
        errors.AddRange(ObjectionsTo(given));
        if (Array.Signal.Space.Objection(Sector) is { } objection)
        {
            errors.Add(objection);
        }

        if (errors.Count > 0)
        {
            throw new ArgumentException(string.Join(Environment.NewLine, errors));
        }

        void Match(int? count, string what)
        {
            if (count is not null && !(Users.IsFixed && count == Users.Maximum))
            {
                errors.Add($"There are {count} {what} for {Users} users. Give one for each user.");
            }
        }
    }

    /// <summary>Refuses directions that the array cannot see.</summary>
    public void CheckDirections(Direction[] given)
    {
        if (ObjectionsTo(given).FirstOrDefault() is { } objection)
        {
            throw new ArgumentException(objection);
        }
    }

    private IEnumerable<string> ObjectionsTo(Direction[] given)
    {
        if (!Array.IsPlanar && given.Any(direction => direction.Uy != 0))
        {
            yield return "A line measures no elevation. Give directions with an azimuth alone, or use a planar array.";
        }

        if (Array.MeasuresBearings && given.Any(direction => !direction.IsBearing))
        {
            yield return "This array measures bearings. Give directions by Direction.FromBearing, "
                + "or simulate sources off the horizon on the array without ForBearings.";
        }

        if (!Array.Signal.Space.IsCurved && given.Any(direction => direction.Uz < 0))
        {
            yield return "A line or a plane does not see behind itself. Give directions in front of it, or add elements off the plane.";
        }
    }
}
