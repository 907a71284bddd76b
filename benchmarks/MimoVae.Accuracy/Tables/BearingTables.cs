using MimoVae.Channels;
using MimoVae.Evaluation;
using MimoVae.Inference;
using MimoVae.Subspace;

namespace MimoVae.Accuracy;

/// <summary>Bearings on flat circles, and directions on the whole sphere.</summary>
internal static class BearingTables
{
    private const int Captures = 10_000;

    /// <summary>The radii leave a little under half a wavelength between neighbours.</summary>
    private static readonly AntennaArray s_five = AntennaArray.Circular(5, 0.35);
    private static readonly AntennaArray s_eight = AntennaArray.Circular(8, 0.6);

    /// <summary>Two sources are drawn at least these many degrees apart: as in the standard scenario, and about a third of a beam.</summary>
    private static readonly int[] s_separations = [1, 20];

    public static void Circles(ModelStore models)
    {
        Markdown.Header("elements | sources | SNR | bound° | model | `ml` | MUSIC | intervals hold: model | `ml` | errors over each one's own bound: `ml`");
        foreach (AntennaArray circle in new[] { s_five, s_eight }.Where(circle => models.Wants($"bearings{circle.Elements}")))
        {
            CaptureSimulator scene = CaptureSimulator.For(circle.ForBearings());
            Rows(models, scene.WithUsers(1), users: 1, "1");
            foreach (int degrees in s_separations)
            {
                Rows(models, scene.WithUsers(2).WithMinimumSeparation(Angle.FromDegrees(degrees)), users: 2, $"2, {degrees}° or more apart");
            }
        }
    }

    /// <summary>One source at 10 dB that is not on the horizon, estimated as if it were.</summary>
    public static void AboveTheHorizon()
    {
        const int Bearings = 360;
        const int EachBearing = 10;

        Markdown.Header("height above the horizon | RMSE° | intervals hold | `poor_fit`");
        var estimator = new MaximumLikelihoodEstimator(s_five.ForBearings(), 1);
        foreach (int height in (int[])[0, 10, 20, 30, 45])
        {
            Labelled[] data = [.. Enumerable.Range(0, Bearings).SelectMany(degrees => From(Direction.FromBearing(Angle.FromDegrees(degrees)), seed: degrees))];
            double meanSquare = data.Average(item => Math.Pow(estimator.Estimate(item.Capture).Users[0].Direction.AngleTo(item.Truth[0]).Degrees, 2));
            var trust = new Trust(estimator, data);
            Markdown.Row($"{height}° | {Math.Sqrt(meanSquare):F2} | {trust.BearingsHeld:F1}% | {trust.PoorFits:F1}%");

            IEnumerable<Labelled> From(Direction bearing, int seed) => CaptureSimulator.For(s_five)
                .WithDirections(Direction.FromVector(bearing.Ux, bearing.Uy, Math.Tan(double.DegreesToRadians(height))))
                .WithSnrDb(10)
                .WithSeed(seed)
                .Simulate(EachBearing)
                .Select(truth => (Labelled)(truth.Capture, [bearing]));
        }
    }

    /// <summary>Two rings of 8, one above the other and turned by half a step, with two sources anywhere.</summary>
    public static void Sphere()
    {
        ElementPosition[] places = [.. AntennaArray.Circular(16, 0.6).Positions.Select((place, n) => place with { Z = 0.4 * (n % 2) })];
        CaptureSimulator scene = CaptureSimulator.For(AntennaArray.FromPositions(places)).WithUsers(2);
        var likelihood = new MaximumLikelihoodEstimator(scene.Array, 2);
        SpectralEstimator music = ClassicalEstimator.For(scene.Array).WithUsers(2).Music();
        Markdown.Header("SNR | bound° | `ml` | MUSIC | intervals hold: azimuth | elevation");
        foreach (int snr in (int[])[0, 10])
        {
            SimulatedCapture[] truths = Scenes.Unseen(scene, snr, Captures / 5);
            double bound = CramerRaoBound.RootMeanSquare(scene.Array, truths).Degrees;
            var trust = new Trust(likelihood, truths);
            Markdown.Row(
                $"{snr} dB | {bound:F2} | {Ratio(likelihood, truths, bound)} | {Ratio(music, truths, bound)} "
                + $"| {trust.AzimuthsHeld:F1}% | {trust.ElevationsHeld:F1}%");
        }
    }

    private static void Rows(ModelStore models, CaptureSimulator scene, int users, string sources)
    {
        AntennaArray array = scene.Array;
        CaptureSimulator traffic = CaptureSimulator.For(array).WithUsers(users);
        ElboEstimator model = models.Default($"bearings{array.Elements}-{users}", traffic, users).CreateEstimator();
        var likelihood = new MaximumLikelihoodEstimator(array, users);
        SpectralEstimator music = ClassicalEstimator.For(array).WithUsers(users).Music();
        foreach (int snr in (int[])[0, 10])
        {
            SimulatedCapture[] truths = Scenes.Unseen(scene, snr, Captures);
            double bound = CramerRaoBound.RootMeanSquare(array, truths).Degrees;
            Markdown.Row(
                $"{array.Elements} | {sources} | {snr} dB | {bound:F2} | {Ratio(model, truths, bound)} | {Ratio(likelihood, truths, bound)} "
                + $"| {Ratio(music, truths, bound)} | {new Trust(model, truths).BearingsHeld:F1}% | {new Trust(likelihood, truths).BearingsHeld:F1}% "
                + $"| {OverOwnBounds(likelihood, array, truths):F2}×");
        }
    }

    private static string Ratio(IChannelEstimator estimator, SimulatedCapture[] truths, double boundDegrees) =>
        $"{Scorer.Evaluate(estimator, truths).RmseDegrees.Value / boundDegrees:F2}×";

    /// <summary>The root mean square of each source's error over its own bound. Unlike a ratio of means, no close pair can dominate it.</summary>
    private static double OverOwnBounds(MaximumLikelihoodEstimator estimator, AntennaArray array, SimulatedCapture[] truths)
    {
        IEnumerable<double> ratios =
            from truth in truths
            let users = estimator.Estimate(truth.Capture).Users
            from source in truth.Directions.Zip(CramerRaoBound.KnownPrior(array, truth))
            select users.Min(user => user.Direction.AngleTo(source.First)) / source.Second.Total;
        return Math.Sqrt(ratios.Average(ratio => ratio * ratio));
    }
}
