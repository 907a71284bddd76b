using MimoVae.Channels;

namespace MimoVae.Evaluation;

/// <summary>One size of problem in the scaling experiment, with the trainings that are tried on it.</summary>
internal sealed record Rung(int Elements, int Users, int Snapshots, double SnrDb, IReadOnlyList<LadderRun> Runs)
{
    /// <summary>The channels are Rician, since the paper's pseudo-labels need gains with a mean.</summary>
    public Scene Scene { get; } = new(
        Name: FormattableString.Invariant($"n{Elements}-k{Users}-m{Snapshots}"),
        Title: FormattableString.Invariant($"N={Elements}, K={Users}, M={Snapshots}"),
        ChannelPrior.Rician(Users),
        Elements: Elements,
        Snapshots: Snapshots);

    /// <summary>The rung at a scale, where runs that differed only in their schedule or width may become one.</summary>
    public Rung At(ExperimentScale scale) =>
        this with { Runs = [.. Runs.Select(run => run.At(scale)).DistinctBy(run => run.Name)] };
}
