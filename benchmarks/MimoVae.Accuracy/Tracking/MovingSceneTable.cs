using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Subspace;
using MimoVae.Tracking;

namespace MimoVae.Accuracy;

/// <summary>
/// Tracks the simulator's random motion on other arrays, at other SNRs and speeds, always with the default settings.
/// </summary>
internal static class MovingSceneTable
{
    private const int Runs = 20;
    private const int Captures = 600;

    public static void Print(Func<string, bool> wants, int firstSeed)
    {
        var line = AntennaArray.UniformLinear(32);
        AntennaArray circle = AntennaArray.Circular(5, 0.35).ForBearings();
        AntennaArray cube = AntennaArray.FromPositions(
            Enumerable.Range(0, 27).Select(n => new ElementPosition(0.4 * (n % 3), 0.4 * (n / 3 % 3), 0.4 * (n / 9))));
        Scene[] scenes =
        [
            new("line of 32, standing still", line, Users: 3, SnrDb: -10, Speed: 0, Cutoff: 1),
            new("line of 32, −15 dB", line, Users: 4, SnrDb: -15, Speed: 0.15, Cutoff: 2),
            new("line of 32, 20 dB", line, Users: 4, SnrDb: 20, Speed: 0.15, Cutoff: 1),
            new("line of 32, fast", line, Users: 4, SnrDb: 0, Speed: 2, Cutoff: 1),
            new("line of 32, powers vary by ±6 dB", line, Users: 4, SnrDb: -5, Speed: 0.15, Cutoff: 1) { PowerSpreadDb = 6 },
            new("line of 8", AntennaArray.UniformLinear(8), Users: 3, SnrDb: 0, Speed: 0.5, Cutoff: 3),
            new("line of 8, MUSIC", AntennaArray.UniformLinear(8), Users: 3, SnrDb: 0, Speed: 0.5, Cutoff: 3) { UsesMusic = true },
            new("circle of 5, bearings", circle, Users: 2, SnrDb: 0, Speed: 1, Cutoff: 10),
            new("circle of 5, bearings, MUSIC", circle, Users: 2, SnrDb: 0, Speed: 1, Cutoff: 10) { UsesMusic = true },
            new("plane of 8×8", AntennaArray.Rectangular(8, 8), Users: 4, SnrDb: -10, Speed: 0.5, Cutoff: 3),
            new("cube of 3×3×3, whole sphere", cube, Users: 3, SnrDb: 0, Speed: 1, Cutoff: 5) { Sector = Sector.Sphere },
        ];
        Markdown.Header($"scene | users | SNR, dB | speed° | cutoff° | {TrackTally.Columns}");
        foreach (Scene scene in scenes.Where(scene => wants(scene.Name)))
        {
            Markdown.Row($"{scene.Name} | {scene.Users} | {scene.SnrDb} | {scene.Speed} | {scene.Cutoff} | {Run(scene, firstSeed)}");
        }
    }

    private static TrackTally Run(Scene scene, int firstSeed)
    {
        Sector sector = scene.Sector ?? scene.Array.DefaultSector;
        var anyUsers = UserCount.Between(0, scene.Users);
        IChannelEstimator estimator = scene.UsesMusic
            ? ClassicalEstimator.For(scene.Array).WithUsers(anyUsers).WithSector(sector).Music()
            : new MaximumLikelihoodEstimator(scene.Array, anyUsers, sector);
        CaptureSimulator simulator = CaptureSimulator.For(scene.Array)
            .WithSector(sector)
            .WithUsers(UserCount.Between(scene.Users - 1, scene.Users))
            .WithSnrDb(scene.SnrDb)
            .WithPowerSpreadDb(scene.PowerSpreadDb)
            .WithMotion(Angle.FromDegrees(scene.Speed));
        var tally = new TrackTally(Angle.FromDegrees(scene.Cutoff));
        foreach (int seed in Enumerable.Range(firstSeed, Runs))
        {
            SimulatedCapture[] truth = [.. simulator.WithSeed(seed).Simulate(Captures)];
            Tracker tracker = Tracker.For(scene.Array).Build(estimator);
            ChannelEstimate[] single = [.. truth.Select(item => estimator.Estimate(item.Capture))];
            tally.Add(truth, single, [.. truth.Select(item => tracker.Update(item.Capture))]);
        }

        return tally;
    }

    /// <summary>
    /// One of the users comes and goes. The speed is the most degrees a capture, and the cutoff is in degrees.
    /// </summary>
    private sealed record Scene(string Name, AntennaArray Array, int Users, double SnrDb, double Speed, double Cutoff)
    {
        public Sector? Sector { get; init; }

        public double PowerSpreadDb { get; init; }

        public bool UsesMusic { get; init; }
    }
}
