using MathNet.Numerics.Statistics;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.IO;
using MimoVae.Subspace;
using MimoVae.Tracking;

namespace MimoVae.Accuracy;

/// <summary>
/// The real 60 GHz line in its file's order: one source sweeps toward broadside at up to 3° a capture, and then jumps back.
/// One tracker takes the whole file. The truth is read only to score.
/// </summary>
internal static class SweepTable
{
    /// <summary>A longer move from one capture to the next begins a new sweep.</summary>
    private const double JumpDegrees = 10;
    private const double IntervalInErrors = 1.96;

    public static void Print()
    {
        var array = AntennaArray.UniformLinear(6, 0.58);
        var sector = Sector.FromDegrees(-55, 55);
        Capture[] captures = [.. CaptureFile.Open(Recordings.PathOf("mmwave60/line6.npy"))];
        var truthFile = TruthFile.Read(Recordings.PathOf("mmwave60/line6_truth_deg.npy"), captures.Length);
        Direction[] truth = [.. truthFile.Directions.Select(users => users[0])];
        int[] starts =
            [.. Enumerable.Range(0, truth.Length).Where(i => i == 0 || truth[i].AngleTo(truth[i - 1]).Degrees > JumpDegrees)];
        Range[] sweeps = [.. starts.Zip([.. starts[1..], truth.Length], (from, to) => from..to)];
        Markdown.Header(
            "estimator | sweeps that are one track | median°, single | median°, tracked | 95% intervals hold: single | tracked");
        Row("`ml`", new MaximumLikelihoodEstimator(array, users: 1, sector));
        Row("MUSIC", ClassicalEstimator.For(array).WithUsers(1).WithSector(sector).Music());

        void Row(string name, IChannelEstimator estimator)
        {
            TrackedCapture[] tracked = [.. Tracker.For(array).Build(estimator).Follow(captures)];
            Track?[] tracks =
                [.. tracked.Select(capture => capture.Tracks.FirstOrDefault(track => track.Status != TrackStatus.Coasting))];
            UserEstimate?[] users =
                [.. captures.Select(capture => estimator.Estimate(capture).Users is [var user] ? user : null)];
            int whole = sweeps.Count(
                sweep => tracks[sweep].All(track => track is not null && track.Id == tracks[sweep.Start]?.Id));
            double[] singleErrors = Errors(users.Select(user => user?.Direction));
            double[] trackErrors = Errors(tracks.Select(track => track?.Direction));
            string singleHeld = Held(singleErrors, [.. users.Select(user => user?.AzimuthStandardError)]);
            string tracksHeld = Held(trackErrors, [.. tracks.Select(track => track?.AzimuthStandardError)]);
            string medians = $"{singleErrors.Median():F2} | {trackErrors.Median():F2}";
            Markdown.Row($"{name} | {whole} of {sweeps.Length} | {medians} | {singleHeld} | {tracksHeld}");
        }

        double[] Errors(IEnumerable<Direction?> found) =>
            [.. found.Zip(truth, (direction, actual) => direction?.AngleTo(actual).Degrees ?? double.PositiveInfinity)];
    }

    private static string Held(double[] errors, Angle?[] stated) => stated.All(error => error is null)
        ? "none stated"
        : $"{100.0 * errors.Where((error, i) => error <= IntervalInErrors * stated[i]?.Degrees).Count() / errors.Length:F0}%";
}
