using MimoVae.Inference;

namespace MimoVae.Training;

/// <summary>Where a run stands in its schedule. It is stored in checkpoints, so its names are part of that format.</summary>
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
        double step = ((double)Epoch * stepsPerEpoch) + Step, left = end - (step / stepsPerEpoch);
        return recipe[Phase].LearningRate * Math.Min(1, (step + 1) / (recipe.WarmUpSteps + 1)) * Math.Min(1, left / (end - start));
    }

    /// <summary>The share of all planned epochs that is done.</summary>
    public double Fraction(Recipe recipe, int stepsPerEpoch) =>
        (History.Count + ((double)Step / stepsPerEpoch)) / Math.Max(1, History.Count - Epoch + Plan(recipe[Phase]).End + (Phase == TrainingPhase.Initialization ? recipe.Elbo.Epochs : 0));

    public void FinishEpoch(PhaseRecipe recipe, double heldOutLoss)
    {
        History.Add(new(Phase, LossSum / (Step - Skipped), heldOutLoss));
        (Epoch, Step, LossSum, Skipped) = (Epoch + 1, 0, 0, 0);
        if (heldOutLoss < ProgressLoss - recipe.Tolerance)
        {
            (ProgressLoss, ProgressEpoch) = (heldOutLoss, Epoch);
        }

        if ((Epoch - ProgressEpoch >= recipe.Patience || heldOutLoss < recipe.GoodEnough) && Epoch < Plan(recipe).CoolDownStart)
        {
            StalledEpoch = Epoch;
        }
    }

    public void StartElboPhase() => (Phase, Epoch, ProgressLoss, ProgressEpoch, StalledEpoch) = (TrainingPhase.Elbo, 0, double.PositiveInfinity, 0, null);
}
