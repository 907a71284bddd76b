namespace MimoVae.Evaluation;

/// <summary>Who meets whom in each experiment, and what is drawn.</summary>
internal static class Sweeps
{
    private static SweepChart Angles => new("angles", Metric.AngleRmse, Metric.AngleMedian, Metric.Misses);

    private static SweepChart Gains => new("gains", Metric.PathGain, Metric.PathAngle, Metric.GainNmse);

    public static Experiment Comparison() => new SweepExperiment(
        "comparison",
        "The VAE beside supervised networks, an unsupervised CNN, MUSIC, KR-MUSIC and maximum likelihood.",
        InEach([Scene.Rayleigh, Scene.Correlated], [Contender.Vae, Contender.Supervised, Contender.Cnn, Contender.Baselines]),
        Angles,
        Gains);

    public static Experiment Interpretability() => new SweepExperiment(
        "interpretability",
        "The knowledge-aware decoder beside a learned one, with and without angle labels.",
        [(Scene.Rayleigh, [Contender.Vae, Contender.PlainVae, Contender.PlainVaeWithLabels])],
        Angles,
        Gains);

    public static Experiment LocalOptima() => new SweepExperiment(
        "local-optima",
        "The VAE without initialization, sectorization or alternation, and the pseudo-labels alone.",
        [
            (Scene.Rayleigh,
            [
                Contender.Vae,
                Contender.NoInitialization,
                Contender.NoSectorization,
                Contender.JointUpdates,
                Contender.PseudoLabels,
            ]),
            (Scene.Aliased, [Contender.Vae, Contender.NoSectorization]),
        ],
        Angles,
        Gains);

    public static Experiment Accuracy() => new SweepExperiment(
        "accuracy",
        "The VAE beside every classical method on the four standard channels.",
        InEach(
            [Scene.Rayleigh, Scene.Rician, Scene.Correlated, Scene.Coherent],
            [Contender.Vae, Contender.Baselines, Contender.Classical]),
        new("angles", Metric.AngleRmse) { Shows = IsLeading },
        new("angles-all", Metric.AngleRmse),
        new("misses-all", Metric.Misses),
        new("gains-all", Metric.GainNmse));

    private static (Scene, Contender[])[] InEach(Scene[] scenes, Contender[] contenders) =>
        Array.ConvertAll(scenes, scene => (scene, contenders));

    /// <summary>The methods of the figure that is meant to be read at a glance.</summary>
    private static bool IsLeading(string method) => method
        is "VAE, networks alone" or "VAE, refined" or "ML" or "MUSIC" or "root-MUSIC" or "ESPRIT"
        or "root-MUSIC, smoothed" or "ESPRIT, smoothed";
}
