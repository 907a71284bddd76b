namespace MimoVae.Evaluation;

/// <summary>An experiment that scores contenders in scenes over the recipe's SNRs.</summary>
internal sealed class SweepExperiment(string name, string description, (Scene Scene, Contender[] Contenders)[] entries, params SweepChart[] charts)
    : Experiment(name, description)
{
    private protected override IEnumerable<Cell> Cells(ExperimentRecipe recipe) => entries.SelectMany(entry => CellsOf(entry, recipe));

    private protected override (IEnumerable<IEnumerable<(string Name, object? Value)>> Rows, IEnumerable<(string Name, Figure Figure)> Figures) Present(ExperimentRecipe recipe, CellStore store)
    {
        (Scene Scene, ComparisonRow[] Rows)[] results = [.. entries.Select(entry => (
            entry.Scene,
            CellsOf(entry, recipe).SelectMany(store.Read<ComparisonRow>).GroupBy(row => row.Method).SelectMany(method => method).ToArray()))];
        return (
            results.SelectMany(result => result.Rows.Select(row => ComparisonResult.Columns(row).Prepend(("scenario", result.Scene.Name)))),
            charts.Select(chart => (chart.Name, ComparisonFigure.Of([.. results.Select(result => (result.Scene.Title, result.Rows.Where(row => chart.Shows(row.Method)).ToArray()))], chart.Metrics))));
    }

    private static IEnumerable<Cell> CellsOf((Scene Scene, Contender[] Contenders) entry, ExperimentRecipe recipe) =>
        entry.Contenders.SelectMany(contender => contender.Cells(entry.Scene, recipe));
}

/// <summary>One figure of a sweep, with a panel for each scene and metric.</summary>
internal sealed record SweepChart(string Name, params Metric[] Metrics)
{
    public Func<string, bool> Shows { get; init; } = _ => true;
}
