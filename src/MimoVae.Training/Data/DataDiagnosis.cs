using MimoVae.Channels;
using MimoVae.Inference;

namespace MimoVae.Training;

/// <summary>Refuses captures with nothing to learn, and warns of doubtful ones.</summary>
internal static class DataDiagnosis
{
    private const int ComfortableCaptures = 200;

    /// <summary>Noise alone passes the test for a signal now and then, but far less often than this.</summary>
    private const double LeastSignalShare = 0.03;

    public static bool IsUsable(CaptureSummary summary) => summary.HasSignal && summary.PseudoLabels.Length > 0 && summary.Scale > 0;

    public static void Check(CaptureReservoir sample, RunReporter reporter)
    {
        if (sample.Read < TrainingData.FewestCaptures)
        {
            throw new ArgumentException($"Training needs at least {TrainingData.FewestCaptures} captures, and a few hundred to do well; got {sample.Read}. Cut a long recording into more captures, or use the maximum-likelihood estimator, which needs no training.");
        }

        if (sample.Captures.Length < TrainingData.FewestCaptures)
        {
            throw new TrainingException(sample.AllZero > 0
                ? $"There is nothing to learn: {sample.AllZero} of the {sample.Read} captures are all zeros. Check that the receiver was running."
                : $"Only {sample.Captures.Length} of these long captures fit in memory. Cut them into shorter ones, or set a capture limit.");
        }

        if (sample.AllZero > 0)
        {
            reporter.Warn($"{sample.AllZero} of the {sample.Read} captures are all zeros and were left out.");
        }

        if (sample.Captures.Length < sample.Read - sample.AllZero)
        {
            reporter.Note($"Keeping a uniform random sample of {sample.Captures.Length} of the {sample.Read} captures.");
        }
    }

    public static void Check(TrainingSettings settings, CaptureSummary[] summaries, RunReporter reporter)
    {
        CaptureSummary[] usable = [.. summaries.Where(IsUsable)];
        int all = summaries.Length, poor = usable.Count(summary => summary.Status == FitStatus.PoorFit);
        if (usable.Length < Math.Max(TrainingData.FewestCaptures, settings.Users.Minimum == 0 ? 0.005 * all : LeastSignalShare * all))
        {
            throw new TrainingException(
                $"There is nothing to learn: only {usable.Length} of the {all} captures hold a signal from the sector {settings.Sector} that stands out from noise. "
                + "Check the sector, the spacing and the order of the elements; calibrate the array; or record longer captures.");
        }

        if (settings.Users.Minimum > 0 && usable.Length < 0.8 * all)
        {
            reporter.Warn($"{all - usable.Length} of the {all} captures were left out because no signal in them stands out from noise. If users come and go, give a range of users that starts at 0.");
        }

        if (poor > 0.3 * usable.Length)
        {
            reporter.Warn($"{settings.Users} user(s) in the sector do not explain {poor} of {usable.Length} captures. Check the number of users, the sector and the array's calibration; strong multipath does this too.");
        }

        if (usable.Length < ComfortableCaptures && settings.StartingModel is null)
        {
            reporter.Warn($"Only {usable.Length} captures were there to learn from, so the networks may be poor on new ones. Record a few hundred or more, or fine-tune a trained model.");
        }

        if (settings.NoiseVariance is { } given && summaries.Select(summary => summary.NoiseVariance / given).Order().ElementAt(all / 2) is var ratio and (< 0.25 or > 4))
        {
            reporter.Warn($"The captures' noise variance seems to be {ratio:G2} times the given one. Check its units, or leave it out.");
        }

        CheckSpread(settings, usable, reporter);
    }

    /// <summary>A network that has seen each user in one place only has no reason to be right elsewhere.</summary>
    private static void CheckSpread(TrainingSettings settings, CaptureSummary[] usable, RunReporter reporter)
    {
        var grid = new BeamGrid(settings.Array, settings.Sector);
        int[] counts = [.. usable.SelectMany(summary => summary.PseudoLabels)
            .CountBy(label => ((int)((label.Ux - grid.X.Start) / grid.X.Step), grid.Axes == 1 ? 0 : (int)((label.Uy - grid.Y.Start) / grid.Y.Step)))
            .Select(pair => pair.Value).OrderDescending()];
        int places = 2 * settings.Users.Maximum;
        if (counts.Take(places).Sum() > 0.95 * counts.Sum() && grid.Cells.Count(cell => grid.IsNearSector(grid.Centre(cell))) > 3 * places)
        {
            reporter.Warn($"The users hardly move between the captures, so the networks have seen few directions. Train on captures from across the sector, or keep refinement on.");
        }
    }
}
