using MimoVae.Inference;

namespace MimoVae.Training;

/// <summary>
/// Where a run stands in its schedule. It is stored in checkpoints, so its names are part of that format.
/// </summary>
internal sealed class ScheduleState
{
    public TrainingPhase Phase { get; set; }

    /// <summary>The finished epochs of this phase.</summary>
    public int Epoch { get; set; }

    /// <summary>The finished steps of this epoch.</summary>
    public int Step { get; set; }

    /// <summary>The sum of the losses of this epoch's applied steps.</summary>
    public double LossSum { get; set; }

    /// <summary>The steps of this epoch that were not applied, their gradient not being finite.</summary>
    public int Skipped { get; set; }

    public long SkippedInAll { get; set; }

    /// <summary>The held-out loss at this phase's last clear progress.</summary>
    public double ProgressLoss { get; set; } = double.PositiveInfinity;

    public int ProgressEpoch { get; set; }

    /// <summary>The epoch after which this phase began to wind down early.</summary>
    public int? StalledEpoch { get; set; }

    /// <summary>The held-out loss of the best weights of the ELBO phase.</summary>
    public double BestLoss { get; set; } = double.PositiveInfinity;

    public List<TrainingEpoch> History { get; set; } = [];

    /// <summary>The epoch at which the phase ends, and the one at which its rate begins to fall.</summary>
    public (int End, double CoolDownStart) Plan(PhaseRecipe recipe) => StalledEpoch is { } stalled
        ? (Math.Min(recipe.Epochs, stalled + (int)Math.Ceiling(stalled * recipe.CoolDown)), stalled)
        : (recipe.Epochs, recipe.Epochs * (1 - recipe.CoolDown));

    public double LearningRate(Recipe recipe, int stepsPerEpoch)
    {
        (int end, double start) = Plan(recipe[Phase]);
        double step = ((double)Epoch * stepsPerEpoch) + Step;
        double epochsLeft = end - (step / stepsPerEpoch);
        double warmUp = Math.Min(1, (step + 1) / (recipe.WarmUpSteps + 1));
        double coolDown = Math.Min(1, epochsLeft / (end - start));
        return recipe[Phase].LearningRate * warmUp * coolDown;
    }

    /// <summary>The share of all planned epochs that is done.</summary>
    public double Fraction(Recipe recipe, int stepsPerEpoch)
    {
        int earlierPhase = History.Count - Epoch;
        int laterPhase = Phase == TrainingPhase.Initialization ? recipe.Elbo.Epochs : 0;
        int planned = earlierPhase + Plan(recipe[Phase]).End + laterPhase;
        return (History.Count + ((double)Step / stepsPerEpoch)) / Math.Max(1, planned);
    }

    public void FinishEpoch(PhaseRecipe recipe, double heldOutLoss)
    {
        History.Add(new TrainingEpoch(Phase, LossSum / (Step - Skipped), heldOutLoss));
        Epoch++;
        Step = 0;
        LossSum = 0;
        Skipped = 0;
        if (heldOutLoss < ProgressLoss - recipe.Tolerance)
        {
            ProgressLoss = heldOutLoss;
            ProgressEpoch = Epoch;
        }

        bool isDone = Epoch - ProgressEpoch >= recipe.Patience || heldOutLoss < recipe.GoodEnough;
        if (isDone && Epoch < Plan(recipe).CoolDownStart)
        {
            StalledEpoch = Epoch;
        }
    }

    public void StartElboPhase()
    {
        Phase = TrainingPhase.Elbo;
        Epoch = 0;
        ProgressLoss = double.PositiveInfinity;
        ProgressEpoch = 0;
        StalledEpoch = null;
    }
}
