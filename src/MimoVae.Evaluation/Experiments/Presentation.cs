namespace MimoVae.Evaluation;

/// <summary>What a finished experiment publishes.</summary>
/// <param name="Rows">The rows of <c>results.csv</c>, each as its columns' names and values.</param>
/// <param name="Figures">The figures, each with the name of its file.</param>
internal sealed record Presentation(
    IEnumerable<IEnumerable<(string Name, object? Value)>> Rows,
    IEnumerable<(string Name, Figure Figure)> Figures);
