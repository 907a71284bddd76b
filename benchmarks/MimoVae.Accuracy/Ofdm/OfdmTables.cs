using MimoVae.Channels;
using MimoVae.Ofdm;

namespace MimoVae.Accuracy;

/// <summary>The OFDM estimators on simulated channels.</summary>
internal static class OfdmTables
{
    private const string StandardModel = "ofdm";

    private static readonly OfdmSimulator s_standard = OfdmSimulator.For(OfdmScenes.Line, OfdmScenes.Grid);

    public static void Standard(ModelStore models) =>
        Compare(models, StandardModel, OfdmScenes.Line, OfdmScenes.Grid, s_standard, s_standard, [-10, 0, 10, 20]);

    public static void Variations(ModelStore models)
    {
        OfdmGrid comb = OfdmScenes.Grid.WithComb(2);
        var onComb = OfdmSimulator.For(OfdmScenes.Line, comb);
        Compare(models, "ofdm-comb", OfdmScenes.Line, comb, onComb, onComb, [0, 10]);

        OfdmSimulator shadowed = s_standard.WithProfiles(CdlProfile.A, CdlProfile.B, CdlProfile.C);
        OfdmSimulator inSight = s_standard.WithProfiles(CdlProfile.D, CdlProfile.E);
        Compare(models, "ofdm-transfer", OfdmScenes.Line, OfdmScenes.Grid, shadowed, inSight, [0, 10]);

        var plane = AntennaArray.Rectangular(columns: 8, rows: 4);
        var onPlane = OfdmSimulator.For(plane, OfdmScenes.Grid);
        Compare(models, "ofdm-plane", plane, OfdmScenes.Grid, onPlane, onPlane, [0, 10]);
    }

    public static void FirstArrival(ModelStore models)
    {
        OfdmEstimator network = OfdmScenes.Model(models, StandardModel, OfdmScenes.Line, OfdmScenes.Grid, Captures(s_standard)).CreateEstimator();
        Markdown.Header(
            "at 0 dB | angle: median | 95th percentile | delay: median | 95th percentile | channel's NMSE | as stated");
        foreach (CdlProfile profile in (CdlProfile[])[CdlProfile.D, CdlProfile.E])
        {
            SimulatedOfdmCapture[] truths = OfdmScenes.Unseen(s_standard.WithProfiles(profile), snrDb: 0);
            PropagationPath[] found = Array.ConvertAll(
                truths, truth => network.FindPaths(truth.Capture).Single(path => path.IsFirstArrival));
            OfdmEstimate[] estimates = Array.ConvertAll(truths, truth => network.Estimate(truth.Capture));
            double[] degrees =
            [
                .. found.Zip(truths, (path, truth) => path.Direction.AngleTo(Direction.FromCosines(truth.Rays[0].Direction.Ux)).Degrees).Order(),
            ];
            double[] nanoseconds =
            [
                .. found.Zip(truths, (path, truth) => 1e9 * Math.Abs(path.DelaySeconds - truth.Rays[0].DelaySeconds))
                    .Order(),
            ];
            int median = truths.Length / 2;
            int high = truths.Length * 95 / 100;
            Markdown.Row(
                $"CDL-{profile} | {degrees[median]:F2}° | {degrees[high]:F2}° | {nanoseconds[median]:F1} ns | {nanoseconds[high]:F1} ns | "
                + $"{OfdmScenes.Db(estimates.Zip(truths, (estimate, truth) => OfdmScenes.Error(estimate.Channel, truth.Channel)))} | "
                + OfdmScenes.Db(estimates.Select(estimate => estimate.Summary.ExpectedError)));
        }
    }

    /// <summary>Always trains. The model is kept only if there is none yet.</summary>
    public static void Resources(ModelStore models)
    {
        OfdmModel model = OfdmScenes.Train(StandardModel, OfdmScenes.Line, OfdmScenes.Grid, Captures(s_standard));
        string path = models.PathOf($"{StandardModel}.mimovae");
        if (!File.Exists(path))
        {
            model.Save(path);
        }
    }

    private static IEnumerable<OfdmCapture> Captures(OfdmSimulator site) =>
        OfdmScenes.Traffic(site).Select(truth => truth.Capture);

    private static void Compare(
        ModelStore models,
        string name,
        AntennaArray array,
        OfdmGrid grid,
        OfdmSimulator trained,
        OfdmSimulator scored,
        double[] snrsDb)
    {
        if (!models.Wants(name))
        {
            return;
        }

        OfdmEstimator network = OfdmScenes.Model(models, name, array, grid, Captures(trained)).CreateEstimator();
        SimulatedOfdmCapture[] traffic = [.. OfdmScenes.Traffic(trained)];
        var oracle = new OracleLmmse([.. traffic.Select(truth => truth.Channel)]);
        SimulatedOfdmCapture[][] sets = Array.ConvertAll(snrsDb, snrDb => OfdmScenes.Unseen(scored, snrDb));

        Markdown.Header($"{name} | {string.Join(" | ", snrsDb.Select(snrDb => $"{snrDb} dB"))}");
        Score(OfdmEstimator.LeastSquares(array, grid));
        Score(OfdmEstimator.Lmmse(array, grid, traffic.Select(truth => truth.Capture)));
        Row(
            "LMMSE with clean channels",
            truth => OfdmScenes.Error(oracle.Estimate(truth.Capture, truth.NoiseVariance), truth.Channel));
        Score(OfdmEstimator.Shrinkage(array, grid));
        Score(OfdmEstimator.Nomp(array, grid));
        Score(network);
        Row("the network's stated error", truth => network.Estimate(truth.Capture).Summary.ExpectedError);
        if (name == StandardModel)
        {
            Row("genie", truth => GenieBound.ExpectedError(array, truth));
        }

        void Score(OfdmEstimator estimator) =>
            Row($"`{estimator}`", truth => OfdmScenes.Error(estimator.Estimate(truth.Capture).Channel, truth.Channel));

        void Row(string label, Func<SimulatedOfdmCapture, double> error) =>
            Markdown.Row($"{label} | {string.Join(" | ", sets.Select(set => OfdmScenes.Db(set.Select(error))))}");
    }
}
