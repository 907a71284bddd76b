using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Subspace;
using MimoVae.Tracking;

namespace MimoVae.Accuracy;

/// <summary>The tracking scenario: the standard array at −10 dB, and the paths of a <see cref="CrossingScene"/>.</summary>
internal static class TrackingTables
{
    /// <summary>The tracker was tuned on other seeds, all below this one.</summary>
    public const int FirstSeed = 5000;

    private const int Runs = 100;
    private const double SlowCrossingDegrees = 0.06;

    private const int TimedRuns = 20;
    private const int WarmUpRounds = 6;
    private const int TimedRounds = 11;

    private static readonly UserCount s_users = UserCount.Between(0, 4);
    private static readonly AntennaArray s_array = Scenes.Standard.Array;
    private static readonly CaptureSimulator s_scenario = Scenes.Standard.WithSnrDb(-10);
    private static readonly Angle s_cutoff = Angle.FromDegrees(1);

    public static void Crossings(ModelStore models)
    {
        var ml = new MaximumLikelihoodEstimator(s_array, s_users);
        Row[] rows =
        [
            new("`ml`", s_scenario, () => ml, Live),
            new("`ml`, as a recording", s_scenario, () => ml, (tracker, captures, _) => [.. tracker.Follow(captures)]),
            new("trained model", s_scenario, () => Trained(models), Live),
            new("`ml`'s peaks alone", s_scenario, () => ml, Peaks),
            new("`ml`, powers of 0, 10, 5 and 0 dB", s_scenario.WithUserPowersDb(0, 10, 5, 0), () => ml, Live),
            new("root-MUSIC, 0 dB", s_scenario.WithSnrDb(0), RootMusic, Peaks),
        ];
        Markdown.Header(
            $"tracker | crossings survived | those up to 0.06° a capture | not scored | {TrackTally.Columns} | for rates");
        foreach (Row row in rows.Where(row => models.Wants(row.Name)))
        {
            Print(row);
        }
    }

    /// <summary>Each round times both ways on the same captures, by processor time, and the medians are printed.</summary>
    public static void Cost(ModelStore models)
    {
        Markdown.Header("estimator | untracked, µs | tracked, µs | ratio");
        Capture[][] faint = Record(s_scenario);
        Capture[][] clear = Record(s_scenario.WithSnrDb(10));
        var ml = new MaximumLikelihoodEstimator(s_array, s_users);
        Time("`ml`", ml, faint, Streamed);
        Time("`ml`, as a recording", ml, faint, Recorded);
        Time("trained model", Trained(models), faint, Streamed);
        Time("`ml`, 10 dB", ml, clear, Streamed);
        Time("trained model, 10 dB", Trained(models), clear, Streamed);
        Time("root-MUSIC, 10 dB", RootMusic(), clear[..1], Streamed);

        static IEnumerable<TrackedCapture> Streamed(Tracker tracker, Capture[] run) => run.Select(tracker.Update);

        static IEnumerable<TrackedCapture> Recorded(Tracker tracker, Capture[] run) => tracker.Follow(run);

        static Capture[][] Record(CaptureSimulator simulator) =>
            [.. Enumerable.Range(FirstSeed, TimedRuns).Select(seed => CapturesOf(new CrossingScene(seed).Simulate(simulator)))];
    }

    private static TrackedCapture[] Live(Tracker tracker, Capture[] captures, ChannelEstimate[] _) =>
        [.. captures.Select(tracker.Update)];

    private static TrackedCapture[] Peaks(Tracker tracker, Capture[] _, ChannelEstimate[] estimates) =>
        [.. estimates.Select(tracker.Update)];

    private static Capture[] CapturesOf(SimulatedCapture[] truth) => Array.ConvertAll(truth, item => item.Capture);

    private static ClassicalEstimator RootMusic() => ClassicalEstimator.For(s_array).WithUsers(s_users).RootMusic();

    private static ElboEstimator Trained(ModelStore models) => SceneTables.CountingModel(models).CreateEstimator();

    private static void Print(Row row)
    {
        IChannelEstimator estimator = row.Estimator();
        var tally = new TrackTally(s_cutoff);
        var crossings = new CrossingTally();
        foreach (int seed in Enumerable.Range(FirstSeed, Runs))
        {
            var scene = new CrossingScene(seed);
            SimulatedCapture[] truth = scene.Simulate(row.Simulator);
            Capture[] captures = CapturesOf(truth);
            ChannelEstimate[] single = Array.ConvertAll(captures, estimator.Estimate);
            TrackedCapture[] tracked = row.Track(Tracker.For(s_array).Build(estimator), captures, single);
            tally.Add(truth, single, tracked);
            crossings.Add(scene, truth, tracked);
        }

        Markdown.Row(
            $"{row.Name} | {crossings.Survived()} | {crossings.Survived(SlowCrossingDegrees)} | {crossings.Unscored} | "
            + $"{tally} | {tally.RatesHeld}");
    }

    private static void Time(
        string name, IChannelEstimator estimator, Capture[][] runs, Func<Tracker, Capture[], IEnumerable<TrackedCapture>> track)
    {
        List<(double Untracked, double Tracked)> rounds = [];
        for (int round = 0; round < WarmUpRounds + TimedRounds; round++)
        {
            rounds.Add((Microseconds(Estimate), Microseconds(Track)));
        }

        rounds.RemoveRange(0, WarmUpRounds);
        double untracked = Median(rounds.Select(round => round.Untracked));
        double tracked = Median(rounds.Select(round => round.Tracked));
        double ratio = Median(rounds.Select(round => round.Tracked / round.Untracked));
        Markdown.Row($"{name} | {untracked:F1} | {tracked:F1} | {ratio:F2}");

        void Estimate(Capture[] run) => Array.ForEach(run, capture => estimator.Estimate(capture));

        void Track(Capture[] run)
        {
            Tracker tracker = Tracker.For(s_array).Build(estimator);
            foreach (TrackedCapture tracked in track(tracker, run))
            {
                GC.KeepAlive(tracked);
            }
        }

        double Microseconds(Action<Capture[]> work)
        {
            TimeSpan start = Environment.CpuUsage.TotalTime;
            Array.ForEach(runs, work);
            return (Environment.CpuUsage.TotalTime - start).TotalMicroseconds / (runs.Length * CrossingScene.Captures);
        }

        static double Median(IEnumerable<double> values) => MathNet.Numerics.Statistics.Statistics.Median(values);
    }

    /// <summary>
    /// The last part tracks one run, given a new tracker, the captures, and their estimates one at a time.
    /// </summary>
    private sealed record Row(
        string Name,
        CaptureSimulator Simulator,
        Func<IChannelEstimator> Estimator,
        Func<Tracker, Capture[], ChannelEstimate[], TrackedCapture[]> Track);
}
