using MimoVae.Inference;

namespace MimoVae.Training;

/// <summary>One phase's schedule.</summary>
/// <param name="Epochs">The most epochs.</param>
/// <param name="LearningRate">Adam's rate before any cool-down.</param>
/// <param name="CoolDown">The share of the epochs over which the rate falls to zero at the end.</param>
/// <param name="Patience">
/// The phase winds down after this many epochs without progress on the held-out captures.
/// </param>
/// <param name="Tolerance">The fall in the held-out loss that counts as progress.</param>
internal sealed record PhaseRecipe(int Epochs, double LearningRate, double CoolDown, int Patience, double Tolerance)
{
    /// <summary>The phase also winds down once the held-out loss is below this.</summary>
    public double GoodEnough { get; init; } = double.NegativeInfinity;
}

/// <summary>The hyperparameters of a run: the preset's, fitted to the data, unless they were set.</summary>
/// <param name="BatchSize">The captures in a step.</param>
/// <param name="Initialization">The first phase.</param>
/// <param name="Elbo">The second phase.</param>
/// <param name="LargestGradientNorm">Each path's gradient is clipped to this.</param>
/// <param name="WarmUpSteps">The rate rises over this many steps at the start of each phase.</param>
internal sealed record Recipe(
    int BatchSize, PhaseRecipe Initialization, PhaseRecipe Elbo, double LargestGradientNorm, int WarmUpSteps)
{
    /// <summary>
    /// The paper's γ, the weight of the pseudo-label term. The initialization loss's two terms share no weights and
    /// Adam ignores a gradient's scale, so γ shows in the reported loss and hardly in the model.
    /// </summary>
    public const double Gamma = 1;

    public const int PaperCaptures = 40_000;

    /// <summary>
    /// A cool-down goes with a rate above the published one. At such a rate, Adam's first steps of the ELBO phase would
    /// throw the directions off their main lobes, so the rate also rises over this many steps.
    /// </summary>
    private const int PaperWarmUpSteps = 200;

    // The Compact preset. What its small networks learn depends on their number of steps, so the epochs follow from
    // that.
    private const int ElboSteps = 8000;
    private const int MostEpochs = 150;

    /// <summary>
    /// A grid with more cells than this makes a step dear, so it gets smaller batches and fewer steps.
    /// </summary>
    private const int SmallGridCells = 128;

    /// <summary>
    /// A plane's kernels are this many times the size of a line's. A plane with an offset head is not charged this, because the
    /// head needs the full number of steps.
    /// </summary>
    private const int PlanarKernelCost = 3;

    /// <summary>A user that is a hundredth of a beam off loses this share of its power.</summary>
    private const double NegligibleLossPerUser = 3e-4;

    public PhaseRecipe this[TrainingPhase phase] => phase == TrainingPhase.Initialization ? Initialization : Elbo;

    public static Recipe For(TrainingSettings settings, int captures, double attainableLoss, bool hasOffsetHead = false)
    {
        Recipe recipe =
            settings.Preset == TrainingPreset.Paper ? Paper(settings) : Compact(settings, captures, attainableLoss, hasOffsetHead);
        bool initializes = settings.StartingModel is null && settings.Ablation.Objective != ObjectiveKind.PlainVae;
        double rate = settings.LearningRate / recipe.Initialization.LearningRate ?? 1;
        return recipe with
        {
            Initialization = recipe.Initialization with
            {
                Epochs = settings.InitializationEpochs ?? (initializes ? recipe.Initialization.Epochs : 0),
                LearningRate = rate * recipe.Initialization.LearningRate,
            },
            Elbo = recipe.Elbo with
            {
                Epochs = settings.ElboEpochs ?? recipe.Elbo.Epochs,
                LearningRate = rate * recipe.Elbo.LearningRate,
                CoolDown = settings.CoolDown ?? recipe.Elbo.CoolDown,
            },
        };
    }

    private static Recipe Paper(TrainingSettings settings) => new(
        BatchSize: settings.BatchSize ?? 128,
        Initialization: new PhaseRecipe(Epochs: 200, LearningRate: 1e-4, CoolDown: 0, Patience: 20, Tolerance: 0),
        Elbo: new PhaseRecipe(Epochs: 800, LearningRate: 1e-4, CoolDown: 0, Patience: 40, Tolerance: 0),
        LargestGradientNorm: double.PositiveInfinity,
        WarmUpSteps: settings.CoolDown > 0 ? PaperWarmUpSteps : 0);

    private static Recipe Compact(TrainingSettings settings, int captures, double attainableLoss, bool hasOffsetHead)
    {
        var grid = new BeamGrid(settings.Array, settings.Sector);
        int cells = grid.X.Cells * grid.Y.Cells;
        int batchSize = settings.BatchSize ?? (cells > SmallGridCells ? 32 : 64);
        int stepCost = cells * (grid.Axes > 1 && !hasOffsetHead ? PlanarKernelCost : 1);
        double steps = ElboSteps * Math.Min(1, Math.Sqrt((double)SmallGridCells / stepCost));
        bool fineTunes = settings.StartingModel is not null;

        var initialization = new PhaseRecipe(
            Epochs: EpochsFor(steps / 10),
            LearningRate: fineTunes ? 3e-3 : 1e-2,
            CoolDown: 0,
            Patience: Math.Clamp(EpochsFor(steps: 300), 2, 20),
            Tolerance: 0.005);
        var elbo = new PhaseRecipe(
            Epochs: EpochsFor(fineTunes ? steps / 5 : steps),
            LearningRate: initialization.LearningRate / 2,
            CoolDown: 0.6,
            Patience: Math.Clamp(EpochsFor(steps: 3500), 3, 40),
            Tolerance: 1e-5)
        {
            GoodEnough = attainableLoss + (NegligibleLossPerUser * Math.Max(1, settings.Users.Minimum)),
        };
        return new Recipe(batchSize, initialization, elbo, LargestGradientNorm: 0.2, WarmUpSteps: 50);

        int EpochsFor(double steps)
        {
            double stepsPerEpoch = Math.Ceiling((double)captures / batchSize);
            return Math.Clamp((int)Math.Round(steps / stepsPerEpoch), 1, MostEpochs);
        }
    }
}
