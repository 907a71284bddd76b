using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Subspace;
using MimoVae.Training;

namespace MimoVae.Evaluation;

/// <summary>A method, or a few that are computed together. With a scene and its SNRs it makes a cell.</summary>
internal sealed record Contender(string Name, Func<Trial, IEnumerable<ComparisonRow>> Run)
{
    // The best of 1, 2, 4 and 8 snapshots, and of 2, 3, 5 and 8 subarrays, on captures with another seed than the
    // test's.
    private const int KrFrameLength = 1;
    private const int Subarrays = 8;

    public static Contender Vae { get; } = new("vae", trial => trial.ScoreModel(trial.Trainer, "VAE, networks alone", "VAE, refined"));

    public static Contender Supervised { get; } = new("supervised", trial => trial.ScoreModel(
        trial.Trainer.WithAblation(new() { Objective = ObjectiveKind.Supervised }),
        "supervised, networks alone",
        "supervised, refined"));

    public static Contender Cnn { get; } = new("cnn", trial => trial.ScoreCnn("unsupervised CNN"));

    /// <summary>Without labels there is no initialization phase, whatever the recipe's epochs.</summary>
    public static Contender PlainVae { get; } = new("plain-vae", trial => trial.ScoreModel(
        WithoutInitialization(trial).WithAblation(new() { Objective = ObjectiveKind.PlainVae }),
        "learned decoder"));

    public static Contender PlainVaeWithLabels { get; } = new("plain-vae-labels", trial => trial.ScoreModel(
        trial.Trainer.WithAblation(new() { Objective = ObjectiveKind.PlainVaeWithAngleLabels }),
        "learned decoder, angle labels"));

    public static Contender NoInitialization { get; } = new("no-initialization", trial => trial.ScoreModel(
        WithoutInitialization(trial),
        "no initialization, networks alone",
        "no initialization, refined"));

    public static Contender NoSectorization { get; } = new("no-sectorization", trial => trial.ScoreModel(
        trial.Trainer.WithSector(Sector.Full).WithAblation(new() { AllowsAmbiguousSector = true }),
        "no sectorization, networks alone",
        "no sectorization, refined"));

    public static Contender JointUpdates { get; } = new("joint-updates", trial => trial.ScoreModel(
        trial.Trainer.WithAblation(new() { JointUpdates = true }),
        "joint updates, networks alone",
        "joint updates, refined"));

    public static Contender PseudoLabels { get; } = new("pseudo-labels", trial =>
    [
        .. trial.ScorePseudoLabels("pseudo-labels, as printed", PseudoLabelMethod.AsPrinted),
        .. trial.ScorePseudoLabels("pseudo-labels, separate peaks", PseudoLabelMethod.CoherentPeaks),
        .. trial.ScorePseudoLabels("pseudo-labels, cancellation", PseudoLabelMethod.SuccessiveCancellation),
    ]);

    /// <summary>The paper's classical rivals, and maximum likelihood.</summary>
    public static Contender Baselines { get; } = new("baselines", trial => trial.Score(
        ("ML", new MaximumLikelihoodEstimator(trial.Scene.Array, trial.Scene.Users, trial.Scene.Sector)),
        ("MUSIC", Builder(trial).Music()),
        ("KR-MUSIC", Builder(trial).KrMusic(KrFrameLength))));

    public static Contender Classical { get; } = new("classical", trial =>
    {
        ClassicalEstimatorBuilder plain = Builder(trial);
        ClassicalEstimatorBuilder smoothed = plain.WithSpatialSmoothing(Subarrays).WithForwardBackward();
        return trial.Score(
            ("ML, prior given", new MaximumLikelihoodEstimator(trial.Scene.Array, trial.Scene.Users, trial.Scene.Sector, trial.Scene.Prior)),
            ("Bartlett", plain.Bartlett()),
            ("MVDR", plain.Mvdr()),
            ("min-norm", plain.MinNorm()),
            ("root-MUSIC", plain.RootMusic()),
            ("ESPRIT", plain.Esprit()),
            ("TLS-ESPRIT", plain.Esprit(totalLeastSquares: true)),
            ("MVDR, smoothed", smoothed.Mvdr()),
            ("MUSIC, smoothed", smoothed.Music()),
            ("min-norm, smoothed", smoothed.MinNorm()),
            ("root-MUSIC, smoothed", smoothed.RootMusic()),
            ("ESPRIT, smoothed", smoothed.Esprit()));
    });

    public IEnumerable<Cell> Cells(Scene scene, ExperimentRecipe recipe)
    {
        foreach (double[] snrsDb in recipe.SnrGroups)
        {
            string suffix = recipe.TrainsPerSnr ? FormattableString.Invariant($".{snrsDb[0]}dB") : "";
            yield return new Cell($"{scene.Name}.{Name}{suffix}", context => Run(new Trial(scene, snrsDb, recipe, context)).ToArray());
        }
    }

    private static VaeTrainer WithoutInitialization(Trial trial) =>
        trial.Trainer.WithEpochs(initialization: 0, trial.Recipe.Epochs.Elbo);

    private static ClassicalEstimatorBuilder Builder(Trial trial) =>
        ClassicalEstimator.For(trial.Scene.Array).WithUsers(trial.Scene.Users).WithSector(trial.Scene.Sector);
}
