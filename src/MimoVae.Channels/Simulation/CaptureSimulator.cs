namespace MimoVae.Channels;

/// <summary>
/// Simulates captures, Y = A·H + noise. Each <c>With</c> call returns a new simulator. The defaults are 3 Rayleigh users at
/// least 1° apart in the array's default sector, 40 snapshots, 0 dB and seed 1.
/// </summary>
public sealed partial class CaptureSimulator
{
    private const double LargestLevelDb = 200;
    private const double LargestSpreadDb = 100;

    private readonly Scenario _scenario;

    private CaptureSimulator(Scenario scenario) => _scenario = scenario;

    /// <summary>The simulated array. Its calibration, if any, is simulated as its faults.</summary>
    public AntennaArray Array => _scenario.Array;

    internal Scenario Scenario => _scenario;

    /// <summary>Starts a simulator for an array.</summary>
    public static CaptureSimulator For(AntennaArray array)
    {
        ArgumentNullException.ThrowIfNull(array);
        return new(new Scenario(array, array.DefaultSector));
    }

    /// <summary>Sets the number of users. A range is drawn uniformly for each capture.</summary>
    public CaptureSimulator WithUsers(UserCount users) =>
        new(_scenario with { Users = users ?? throw new ArgumentNullException(nameof(users)) });

    /// <summary>Sets the number of snapshots in a capture.</summary>
    public CaptureSimulator WithSnapshots(int snapshots)
    {
        Guard.CaptureShape(Array.Elements, snapshots);
        return new(_scenario with { Snapshots = snapshots });
    }

    /// <summary>Sets the sector, over which azimuth and elevation are drawn uniformly.</summary>
    public CaptureSimulator WithSector(Sector sector) =>
        new(_scenario with { Sector = sector ?? throw new ArgumentNullException(nameof(sector)) });

    /// <summary>Keeps users at least this angle apart.</summary>
    public CaptureSimulator WithMinimumSeparation(Angle separation)
    {
        Guard.InRange(separation.Degrees, 0, 180, "The separation in degrees", nameof(separation));
        return new(_scenario with { Separation = separation, CosineSeparation = 0 });
    }

    /// <summary>
    /// Keeps users at least this far apart in direction cosines, in place of an angle. A line's beam is 1/(N·spacing)
    /// wide in them.
    /// </summary>
    public CaptureSimulator WithMinimumCosineSeparation(double separation)
    {
        Guard.InRange(separation, 0, 2, "The separation in direction cosines");
        return new(_scenario with { Separation = default, CosineSeparation = separation });
    }

    /// <summary>Places the users at these directions in every capture, which sets their number too.</summary>
    public CaptureSimulator WithDirections(params IEnumerable<Direction> directions)
    {
        ArgumentNullException.ThrowIfNull(directions);
        Direction[] sorted = [.. directions.OrderBy(direction => direction.Order)];
        return new(_scenario with { Directions = sorted, Users = sorted.Length });
    }

    /// <summary>
    /// Sets the kind of channel from its prior for any number of users, such as <see cref="ChannelPrior.Coherent"/>.
    /// </summary>
    public CaptureSimulator WithChannel(Func<int, ChannelPrior> priorForUsers) =>
        new(_scenario with { Channel = priorForUsers ?? throw new ArgumentNullException(nameof(priorForUsers)) });

    /// <summary>Sets the gains' mean and covariance, which sets the number of users too.</summary>
    public CaptureSimulator WithPrior(ChannelPrior prior)
    {
        ArgumentNullException.ThrowIfNull(prior);
        return new(_scenario with { Channel = _ => prior, Users = prior.Users });
    }

    /// <summary>
    /// Sets each user's power in dB above the prior's, which sets their number too. The order is that of rising ux, or for
    /// moving users that of their identities.
    /// </summary>
    public CaptureSimulator WithUserPowersDb(params IEnumerable<double> powersDb)
    {
        ArgumentNullException.ThrowIfNull(powersDb);
        double[] all = [.. powersDb];
        foreach (double power in all)
        {
            Guard.InRange(power, -LargestLevelDb, LargestLevelDb, "A user's power in dB", nameof(powersDb));
        }

        return new(_scenario with { PowersDb = all, Users = all.Length });
    }

    /// <summary>Draws each user's power anew for each capture, uniformly within ±<paramref name="spreadDb"/>.</summary>
    public CaptureSimulator WithPowerSpreadDb(double spreadDb)
    {
        Guard.InRange(spreadDb, 0, LargestSpreadDb, "The power spread in dB");
        return new(_scenario with { PowerSpreadDb = spreadDb });
    }

    /// <summary>
    /// Makes the users quasi-stationary, as KR-MUSIC needs: each frame scales each user's power by an exponential draw
    /// of mean 1.
    /// </summary>
    public CaptureSimulator WithPowerFrames(int snapshotsPerFrame)
    {
        Guard.Positive(snapshotsPerFrame, "The number of snapshots in a frame");
        return new(_scenario with { FrameLength = snapshotsPerFrame });
    }

    /// <summary>
    /// Gives each user several coherent paths: the direct one, and reflections from other directions in the sector that carry
    /// the same gain with a random phase. The truth then lists every path.
    /// </summary>
    public CaptureSimulator WithMultipath(int pathsPerUser, double reflectionLossDb = 3)
    {
        Guard.InRange(pathsPerUser, 1, Limits.Users, "The number of paths per user");
        Guard.InRange(reflectionLossDb, 0, LargestSpreadDb, "The reflection loss in dB");
        return new(_scenario with { Paths = pathsPerUser, ReflectionLossDb = reflectionLossDb });
    }

    /// <summary>
    /// Sets the SNR: unit power, which each standard channel gives a user, over the noise variance at one element.
    /// Infinity means no noise.
    /// </summary>
    public CaptureSimulator WithSnrDb(double snrDb)
    {
        Guard.InRange(snrDb, -LargestLevelDb, double.PositiveInfinity, "The SNR in dB");
        return new(_scenario with { MinimumSnrDb = snrDb, SnrRangeDb = 0 });
    }

    /// <summary>Draws the SNR for each capture, uniformly in dB.</summary>
    public CaptureSimulator WithSnrDb(double minimumDb, double maximumDb)
    {
        Guard.InRange(minimumDb, -LargestLevelDb, LargestLevelDb, "The lowest SNR in dB");
        Guard.InRange(maximumDb, minimumDb, LargestLevelDb, "The highest SNR in dB");
        return new(_scenario with { MinimumSnrDb = minimumDb, SnrRangeDb = maximumDb - minimumDb });
    }

    /// <summary>Sets the seed. One seed gives the same directions and gains at every SNR.</summary>
    public CaptureSimulator WithSeed(int seed) => new(_scenario with { Seed = seed });

    /// <summary>Simulates captures one by one as they are enumerated. Each enumeration gives the same captures.</summary>
    public IEnumerable<SimulatedCapture> Simulate(int count)
    {
        Guard.InRange(count, 0, int.MaxValue, "The number of captures");
        _scenario.Validate();
        return Enumerate();

        IEnumerable<SimulatedCapture> Enumerate()
        {
            var sampler = new ScenarioSampler(_scenario);
            for (int i = 0; i < count; i++)
            {
                yield return sampler.Next();
            }
        }
    }
}
