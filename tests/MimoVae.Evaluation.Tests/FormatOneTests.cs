using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Microsoft.VisualBasic.FileIO;

namespace MimoVae.Evaluation.Tests;

/// <summary>
/// Opens the experiment cells that release 1.0.0 wrote. If one of these tests fails, a change has broken what users
/// stored: mend the reader, and leave the files alone.
/// </summary>
public sealed class FormatOneTests : FolderTests
{
    private const string LandscapeCell = "stationary-points.32x0.5.json";

    private static readonly string s_folder =
        Path.Combine(TestData.RepositoryRoot, "tests", "MimoVae.Evaluation.Tests", "Format1");

    private static readonly ExperimentRecipe s_recipe =
        new("frozen", TrainingCaptures: 48, TestCaptures: 6, CnnSteps: 2, trainer => trainer) { SnrsDb = [5], Epochs = (1, 1) };

    private static readonly JsonSerializerOptions s_json = new()
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    };

    [TestCase("rayleigh.vae")]
    [TestCase("rayleigh.pseudo-labels")]
    public void Every_value_of_a_cell_comes_back(string name)
    {
        var store = new CellStore(s_folder);
        var cell = new Cell(name, _ => throw new InvalidOperationException("The cell is only read."));
        JsonNode stored = JsonNode.Parse(File.ReadAllText(store.PathOf(cell)))["Result"];

        JsonNode read = JsonSerializer.SerializeToNode(store.Read<ComparisonRow>(cell), s_json);

        Assert.That(Values(read, ""), Is.SupersetOf(Values(stored, "")));
    }

    [TestCase("local-optima", 0)]
    [TestCase("landscape", 3)]
    public void An_experiment_takes_up_the_cells_and_gives_the_table_that_it_gave(string name, int missingCells)
    {
        string cells = Directory.CreateDirectory(Folder.File($"cells/{s_recipe.Name}")).FullName;
        foreach (string path in Directory.GetFiles(s_folder, "*.json"))
        {
            File.Copy(path, Path.Combine(cells, Path.GetFileName(path)));
        }

        ExperimentOutcome outcome = Run(name);

        Assert.That(outcome.Computed, Is.EqualTo(missingCells));
        string[][] then = ReadTable(Path.Combine(s_folder, $"{name}.csv"));
        IEnumerable<string[]> now = ReadTable(outcome.Files[0]).Take(then.Length).Select(row => row[..then[0].Length]);
        Assert.That(now, Is.EqualTo(then));
    }

    [Test]
    [Explicit("This made the files, in a checkout of the release. It refuses to replace them.")]
    public void Write_the_files()
    {
        Assert.That(Directory.Exists(s_folder), Is.False);
        Directory.CreateDirectory(s_folder);
        File.Copy(Run("local-optima").Files[0], Path.Combine(s_folder, "local-optima.csv"));
        string cells = Folder.File($"cells/{s_recipe.Name}");
        foreach (string path in Directory.GetFiles(cells, "*.json"))
        {
            File.Copy(path, Path.Combine(s_folder, Path.GetFileName(path)));
        }

        // The landscape's other three cells differ from the first only in being longer.
        IEnumerable<string> firstRows = File.ReadLines(Run("landscape").Files[0])
            .Where((line, index) => index == 0 || line.StartsWith("32,0.5,", StringComparison.Ordinal));
        File.WriteAllLines(Path.Combine(s_folder, "landscape.csv"), firstRows);
        File.Copy(Path.Combine(cells, LandscapeCell), Path.Combine(s_folder, LandscapeCell));
    }

    /// <summary>Each value in a JSON tree, after its path.</summary>
    private static IEnumerable<string> Values(JsonNode? node, string path) => node switch
    {
        JsonObject members => members.SelectMany(member => Values(member.Value, $"{path}.{member.Key}")),
        JsonArray items => items.SelectMany((item, index) => Values(item, $"{path}[{index}]")),
        _ => [$"{path} = {node?.ToJsonString()}"],
    };

    private static string[][] ReadTable(string path)
    {
        using var parser = new TextFieldParser(path) { Delimiters = [","] };
        var rows = new List<string[]>();
        while (parser.ReadFields() is { } row)
        {
            rows.Add(row);
        }

        return [.. rows];
    }

    private ExperimentOutcome Run(string name) => Experiment.All
        .Single(experiment => experiment.Name == name)
        .Run(Folder.Path, new ExperimentOptions(), s_recipe, progress: null, CancellationToken.None);
}
