using MimoVae.Channels;

namespace MimoVae.Evaluation;

/// <summary>
/// One of the paper's experiments, as a list of independent cells. A finished cell is kept, so a stopped run continues
/// where it was. The run that finds every cell finished writes <c>results.csv</c> and the figures.
/// </summary>
public abstract class Experiment
{
    private protected Experiment(string name, string description)
    {
        Name = name;
        Description = description;
    }

    /// <summary>
    /// The VAE beside supervised networks, an unsupervised CNN, MUSIC, KR-MUSIC and maximum likelihood.
    /// </summary>
    public static Experiment Comparison { get; } = Sweeps.Comparison();

    /// <summary>The knowledge-aware decoder beside a learned one, with and without angle labels.</summary>
    public static Experiment Interpretability { get; } = Sweeps.Interpretability();

    /// <summary>The VAE without initialization, sectorization or alternation, and the pseudo-labels alone.</summary>
    public static Experiment LocalOptima { get; } = Sweeps.LocalOptima();

    /// <summary>Loss landscapes, aliases and stationary points. It trains nothing.</summary>
    public static Experiment Landscape { get; } = new LandscapeExperiment();

    /// <summary>
    /// The VAE beside every classical method on the four standard channels. It is not one of the paper's.
    /// </summary>
    public static Experiment Accuracy { get; } = Sweeps.Accuracy();

    /// <summary>
    /// The paper's ResNet-18s on a ladder of sizes, with more steps, more width, another head and labels. It trains those
    /// networks at every scale, and is not one of the paper's.
    /// </summary>
    public static Experiment Scaling { get; } = new ScalingExperiment(Ladder.Rungs);

    /// <summary>All experiments.</summary>
    public static IReadOnlyList<Experiment> All { get; } =
        [Comparison, Interpretability, LocalOptima, Landscape, Accuracy, Scaling];

    /// <summary>The name, in lower case with hyphens.</summary>
    public string Name { get; }

    /// <summary>One line on what it shows.</summary>
    public string Description { get; }

    /// <summary>Computes this shard's unfinished cells, one after another.</summary>
    /// <param name="outputFolder">Where the results go.</param>
    /// <param name="options">The settings; null for the defaults.</param>
    /// <param name="progress">Receives the progress.</param>
    /// <param name="cancellationToken">Stops the work. Finished cells stay.</param>
    /// <exception cref="MimoVaeFormatException">A kept cell is damaged or from a newer format.</exception>
    public ExperimentOutcome Run(
        string outputFolder,
        ExperimentOptions? options = null,
        IProgress<ExperimentProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        options ??= new();
        return Run(outputFolder, options, ExperimentRecipe.For(options.Scale), progress, cancellationToken);
    }

    /// <summary>The name.</summary>
    public override string ToString() => Name;

    internal ExperimentOutcome Run(
        string outputFolder,
        ExperimentOptions options,
        ExperimentRecipe recipe,
        IProgress<ExperimentProgress>? progress,
        CancellationToken cancellationToken)
    {
        ArgumentException.ThrowIfNullOrEmpty(outputFolder);
        Guard.Positive(options.Shards, "The number of shards", nameof(options));
        Guard.InRange(options.Shard, 0, options.Shards, "The shard", nameof(options));
        Directory.CreateDirectory(outputFolder);
        string cellFolder = options.CellFolder ?? Path.Combine(outputFolder, "cells");
        var store = new CellStore(Path.Combine(cellFolder, recipe.Name));
        int shard = options.Shard % options.Shards;
        Cell[] cells = [.. Cells(recipe)];
        Cell[] due = [.. cells.Where((cell, index) => index % options.Shards == shard && !store.Holds(cell))];
        foreach ((int index, Cell cell) in due.Index())
        {
            cancellationToken.ThrowIfCancellationRequested();
            var context = new CellContext(store.PathOf(cell, extension: ""), options.Device, Report, cancellationToken);
            Report(0);
            store.Write(cell, cell.Compute(context));
            Report(1);

            void Report(double share) => progress?.Report(new ExperimentProgress((index + share) / due.Length, cell.Name));
        }

        int pending = cells.Count(cell => !store.Holds(cell));
        string[] files = pending > 0 ? [] : [.. Publish(recipe, store, outputFolder)];
        return new ExperimentOutcome(cells.Length, due.Length, pending, files);
    }

    private protected abstract IEnumerable<Cell> Cells(ExperimentRecipe recipe);

    private protected abstract Presentation Present(ExperimentRecipe recipe, CellStore store);

    private IEnumerable<string> Publish(ExperimentRecipe recipe, CellStore store, string folder)
    {
        Presentation presentation = Present(recipe, store);
        string table = Path.Combine(folder, "results.csv");
        ResultsCsv.Write(table, presentation.Rows.Select(row => row.Append(("scale", recipe.Name))));
        yield return table;
        foreach ((string name, Figure figure) in presentation.Figures)
        {
            string path = Path.Combine(folder, $"{name}.png");
            figure.Save(path);
            yield return path;
        }
    }
}
