using MimoVae.Training;

namespace MimoVae.Evaluation;

/// <summary>
/// The sizes and trainings of the scaling experiment. A run differs from another of its rung in one thing: the steps,
/// the width, the head, the labels, the order of updates or the seed.
/// </summary>
internal static class Ladder
{
    private const int DoubleWidth = 32;

    private static readonly int[] s_seeds = [1, 2, 3];
    private static readonly Ablation s_supervised = new() { Objective = ObjectiveKind.Supervised };
    private static readonly Ablation s_joint = new() { JointUpdates = true };

    public static IReadOnlyList<Rung> Rungs => [OneUser(), TwoUsers(), PapersSize()];

    private static Rung OneUser()
    {
        var brief = new LadderRun(new LadderSchedule(20_000, 2, 12, BatchSize: 128, LearningRate: 3e-3));
        var longer = new LadderSchedule(20_000, 10, 90, BatchSize: 128, LearningRate: 1e-3);
        LadderRun[] runs =
        [
            .. WithRivalsAndSeeds(brief),
            new(longer),
            new(longer with { Captures = LadderSchedule.Published.Captures }),
            brief with { Width = DoubleWidth },
            brief with { Head = ChannelHead.Combiner },
            new(longer) { Head = ChannelHead.Combiner },
        ];
        return new Rung(Elements: 8, Users: 1, Snapshots: 2, SnrDb: 10, runs);
    }

    private static Rung TwoUsers()
    {
        var brief = new LadderRun(OnBetterLabels(new LadderSchedule(40_000, 2, 8, BatchSize: 128, LearningRate: 3e-3)));
        var longer = new LadderRun(OnBetterLabels(new LadderSchedule(800_000, 1, 23, BatchSize: 512, LearningRate: 3e-3)));
        LadderRun[] runs =
        [
            .. WithRivalsAndSeeds(brief),
            brief with { Head = ChannelHead.Combiner },
            longer with { Head = ChannelHead.Combiner },
        ];
        return new Rung(Elements: 8, Users: 2, Snapshots: 4, SnrDb: 10, runs);
    }

    /// <summary>
    /// Here the ELBO's main lobe is narrower than the angles' jitter at a high rate. So the first training stays on the
    /// pseudo-labels, and the ELBO is left to fine-tuning.
    /// </summary>
    private static Rung PapersSize()
    {
        var brief = new LadderRun(OnBetterLabels(new LadderSchedule(20_000, 3, 0, BatchSize: 64, LearningRate: 1e-3)));
        var longer = new LadderRun(OnBetterLabels(new LadderSchedule(200_000, 2, 0, BatchSize: 64, LearningRate: 1e-3)));
        LadderSchedule tuning = longer.Schedule with { ElboEpochs = 10, BatchSize = 128, LearningRate = 4e-4, CoolDown = 1 };
        LadderRun[] runs =
        [
            brief,
            brief with { Ablation = s_supervised },
            brief with { Width = DoubleWidth },
            brief with { Head = ChannelHead.Combiner },
            longer,
            longer with { Width = DoubleWidth },
            longer with { Head = ChannelHead.Combiner },
            longer with { Head = ChannelHead.Combiner, FineTunings = [tuning] },
        ];
        return new Rung(Elements: 32, Users: 3, Snapshots: 40, SnrDb: 0, runs);
    }

    /// <summary>A run, the same with labels and the same with joint updates, each from several seeds. These test the paper's claims.</summary>
    private static IEnumerable<LadderRun> WithRivalsAndSeeds(LadderRun run)
    {
        LadderRun[] rivals = [run, run with { Ablation = s_supervised }, run with { Ablation = s_joint }];
        return rivals.SelectMany(rival => s_seeds.Select(seed => rival with { Seed = seed }));
    }

    /// <summary>The paper's pseudo-labels often lose one of several users, which a short run has no time to mend.</summary>
    private static LadderSchedule OnBetterLabels(LadderSchedule schedule) =>
        schedule with { PseudoLabels = PseudoLabelMethod.SuccessiveCancellation };
}
