namespace MimoVae.Evaluation;

/// <summary>An experiment that scores contenders in scenes over the recipe's SNRs.</summary>
internal sealed class SweepExperiment(
    string name, string description, (Scene Scene, Contender[] Contenders)[] entries, params SweepChart[] charts)
    : Experiment(name, description)
{
    private protected override IEnumerable<Cell> Cells(ExperimentRecipe recipe) =>
        entries.SelectMany(entry => CellsOf(entry, recipe));

    private protected override Presentation Present(ExperimentRecipe recipe, CellStore store)
    {
        (Scene Scene, ComparisonRow[] Rows)[] results = Array.ConvertAll(entries, entry => (entry.Scene, RowsOf(entry)));
        return new Presentation(
            results.SelectMany(result => result.Rows.Select(row => Columns(result.Scene, row))),
            charts.Select(chart => (chart.Name, Draw(chart))));

        // Where each SNR has a cell of its own, a method's rows are brought together.
        ComparisonRow[] RowsOf((Scene Scene, Contender[] Contenders) entry)
        {
            IEnumerable<ComparisonRow> rows = CellsOf(entry, recipe).SelectMany(store.Read<ComparisonRow>);
            return [.. rows.GroupBy(row => row.Method).SelectMany(method => method)];
        }

        Figure Draw(SweepChart chart)
        {
            var shown = results.Select(result => (result.Scene.Title, result.Rows.Where(row => chart.Shows(row.Method)).ToArray()));
            return ComparisonFigure.Of([.. shown], chart.Metrics);
        }

        static IEnumerable<(string Name, object? Value)> Columns(Scene scene, ComparisonRow row) =>
            ComparisonResult.Columns(row).Prepend(("scenario", scene.Name));
    }

    private static IEnumerable<Cell> CellsOf((Scene Scene, Contender[] Contenders) entry, ExperimentRecipe recipe) =>
        entry.Contenders.SelectMany(contender => contender.Cells(entry.Scene, recipe));
}

/// <summary>One figure of a sweep, with a panel for each scene and metric.</summary>
internal sealed record SweepChart(string Name, params Metric[] Metrics)
{
    public Func<string, bool> Shows { get; init; } = _ => true;
}
