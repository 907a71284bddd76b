namespace MimoVae.Evaluation;

/// <summary>The paper's ResNet-18s, without refinement, on problems that grow toward the paper's.</summary>
internal sealed class ScalingExperiment(IReadOnlyList<Rung> rungs) : Experiment(
    "scaling",
    "The paper's ResNet-18s on a ladder of sizes, beside labels, the pseudo-labels, MUSIC and the closed form.")
{
    private protected override IEnumerable<Cell> Cells(ExperimentRecipe recipe) =>
        Entries(recipe).Select(entry => entry.Cell);

    private protected override Presentation Present(ExperimentRecipe recipe, CellStore store)
    {
        LadderResult[] results =
        [
            .. from entry in Entries(recipe)
               from row in store.Read<ComparisonRow>(entry.Cell)
               select new LadderResult(entry.Rung, entry.Run, row),
        ];
        return new Presentation(results.Select(result => result.Columns()), [("ladder", LadderFigure.Of(results))]);
    }

    private static Cell ReferenceCell(Rung rung, ExperimentRecipe recipe) => new(
        $"{rung.Scene.Name}.references",
        context => LadderReferences.Score(new Trial(rung.Scene, [rung.SnrDb], recipe, context)));

    private static Cell TrainingCell(Rung rung, LadderRun run, ExperimentRecipe recipe) => new(
        $"{rung.Scene.Name}.{run.Name}",
        context => run.Score(new Trial(rung.Scene, [rung.SnrDb], recipe, context)).ToArray());

    private IEnumerable<(Rung Rung, LadderRun? Run, Cell Cell)> Entries(ExperimentRecipe recipe)
    {
        foreach (Rung rung in rungs.Select(rung => rung.At(recipe.Scale)))
        {
            yield return (rung, null, ReferenceCell(rung, recipe));
            foreach (LadderRun run in rung.Runs)
            {
                yield return (rung, run, TrainingCell(rung, run, recipe));
            }
        }
    }
}
