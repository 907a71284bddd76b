using MimoVae.Channels;
using MimoVae.Inference;

namespace MimoVae.Training;

/// <summary>Refuses captures with nothing to learn, and warns of doubtful ones.</summary>
internal static class DataDiagnosis
{
    private const int ComfortableCaptures = 200;

    /// <summary>Noise alone passes the test for a signal now and then, but far less often than this.</summary>
    private const double LeastSignalShare = 0.03;

    /// <summary>Where a capture may have no users, fewer captures need to hold a signal.</summary>
    private const double LeastSignalShareOfSparseTraffic = 0.005;

    private const double ComfortableSignalShare = 0.8;
    private const double WorryingPoorFitShare = 0.3;

    /// <summary>
    /// A given noise variance is doubted if the median fitted one differs from it by more than this factor.
    /// </summary>
    private const double NoiseTolerance = 4;

    // Users stand still if this share of their labels lies in two cells each, and the sector is several times larger.
    private const double StillShare = 0.95;
    private const int CellsPerStillUser = 2;
    private const int LeastRoomToMove = 3;

    public static bool IsUsable(CaptureSummary summary) =>
        summary.HasSignal && summary.PseudoLabels.Length > 0 && summary.Scale > 0;

    /// <summary>Checks the stream that was read.</summary>
    public static void CheckRead(CaptureReservoir sample, RunReporter reporter)
    {
        if (sample.Read < TrainingData.FewestCaptures)
        {
            throw new ArgumentException(
                $"Training needs at least {TrainingData.FewestCaptures} captures, and a few hundred to do well; got {sample.Read}. "
                + "Cut a long recording into more captures, or use the maximum-likelihood estimator, which needs no training.");
        }

        if (sample.Read - sample.AllZero < TrainingData.FewestCaptures)
        {
            throw new TrainingException(
                $"There is nothing to learn: {sample.AllZero} of the {sample.Read} captures are all zeros. "
                + "Check that the receiver was running.");
        }

        RequireEnoughInMemory(sample);
        if (sample.AllZero > 0)
        {
            reporter.Warn($"{sample.AllZero} of the {sample.Read} captures are all zeros and were left out.");
        }
    }

    /// <summary>Checks the sample that is trained on.</summary>
    public static void CheckKept(CaptureReservoir sample, RunReporter reporter)
    {
        RequireEnoughInMemory(sample);
        if (sample.Captures.Length < sample.Read - sample.AllZero)
        {
            reporter.Note($"Keeping a uniform random sample of {sample.Captures.Length} of the {sample.Read} captures.");
        }
    }

    /// <summary>Checks what the captures hold.</summary>
    public static void Check(TrainingSettings settings, CaptureSummary[] summaries, RunReporter reporter)
    {
        CaptureSummary[] usable = [.. summaries.Where(IsUsable)];
        CheckSignals(settings, usable.Length, summaries.Length, reporter);
        int poor = usable.Count(summary => summary.Status == FitStatus.PoorFit);
        if (poor > WorryingPoorFitShare * usable.Length)
        {
            reporter.Warn(
                $"{settings.Users} user(s) in the sector do not explain {poor} of {usable.Length} captures.",
                $"Check the number of users, the sector and the array's calibration; strong multipath does this too.");
        }

        if (usable.Length < ComfortableCaptures && settings.StartingModel is null)
        {
            reporter.Warn(
                $"Only {usable.Length} captures were there to learn from, so the networks may be poor on new ones.",
                $"Record a few hundred or more, or fine-tune a trained model.");
        }

        if (settings.NoiseVariance is { } given)
        {
            CheckNoise(given, summaries, reporter);
        }

        CheckSpread(settings, usable, reporter);
    }

    private static void RequireEnoughInMemory(CaptureReservoir sample)
    {
        if (sample.Captures.Length < TrainingData.FewestCaptures)
        {
            throw new TrainingException(
                $"Only {sample.Captures.Length} of these captures fit in memory with their features. "
                + "Cut them into shorter ones, or set a capture limit.");
        }
    }

    private static void CheckSignals(TrainingSettings settings, int usable, int all, RunReporter reporter)
    {
        bool mayBeEmpty = settings.Users.Minimum == 0;
        double leastShare = mayBeEmpty ? LeastSignalShareOfSparseTraffic : LeastSignalShare;
        if (usable < Math.Max(TrainingData.FewestCaptures, leastShare * all))
        {
            throw new TrainingException(
                $"There is nothing to learn: only {usable} of the {all} captures hold a signal "
                + $"from the sector {settings.Sector} that stands out from noise. "
                + "Check the sector, the spacing and the order of the elements; calibrate the array; or record longer captures.");
        }

        if (!mayBeEmpty && usable < ComfortableSignalShare * all)
        {
            reporter.Warn(
                $"{all - usable} of the {all} captures were left out because no signal in them stands out from noise.",
                $"If users come and go, give a range of users that starts at 0.");
        }
    }

    private static void CheckNoise(double given, CaptureSummary[] summaries, RunReporter reporter)
    {
        double median = summaries.Select(summary => summary.NoiseVariance).Order().ElementAt(summaries.Length / 2);
        double ratio = median / given;
        if (ratio is < 1 / NoiseTolerance or > NoiseTolerance)
        {
            reporter.Warn(
                $"The captures' noise variance seems to be {ratio:G2} times the given one.",
                $"Check its units, or leave it out.");
        }
    }

    /// <summary>A network that has seen each user in one place only has no reason to be right elsewhere.</summary>
    private static void CheckSpread(TrainingSettings settings, CaptureSummary[] usable, RunReporter reporter)
    {
        var grid = new BeamGrid(settings.Array, settings.Sector);
        Direction[] labels = [.. usable.SelectMany(summary => summary.PseudoLabels)];
        int stillCells = CellsPerStillUser * settings.Users.Maximum;
        int inBusiestCells = labels.CountBy(CellOf).Select(pair => pair.Value).OrderDescending().Take(stillCells).Sum();
        int sectorCells = grid.Cells.Count(cell => grid.IsNearSector(grid.Centre(cell)));
        if (inBusiestCells > StillShare * labels.Length && sectorCells > LeastRoomToMove * stillCells)
        {
            reporter.Warn(
                $"The users hardly move between the captures, so the networks have seen few directions.",
                $"Train on captures from across the sector, or keep refinement on.");
        }

        (int Column, int Row) CellOf(Direction label)
        {
            Coordinates place = grid.Space.Locate(label);
            int column = (int)((place.U - grid.X.Start) / grid.X.Step);
            int row = grid.Axes == 1 ? 0 : (int)((place.V - grid.Y.Start) / grid.Y.Step);
            return (column, row);
        }
    }
}
