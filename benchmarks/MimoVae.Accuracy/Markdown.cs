namespace MimoVae.Accuracy;

/// <summary>Prints tables in the form in which the docs hold them.</summary>
internal static class Markdown
{
    /// <param name="columns">The headings, parted by bars.</param>
    public static void Header(string columns)
    {
        Console.WriteLine();
        Row(columns);
        Console.WriteLine($"|{string.Concat(Enumerable.Repeat("---|", columns.Split('|').Length))}");
    }

    public static void Row(string cells) => Console.WriteLine($"| {cells} |");
}
