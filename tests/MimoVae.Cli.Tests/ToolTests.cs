using System.Text.Json;
using System.Text.RegularExpressions;

namespace MimoVae.Cli.Tests;

/// <summary>Runs the tool in this process, with each file name on the command line placed in the test's folder.</summary>
public abstract partial class ToolTests : FolderTests
{
    protected (int Code, string Output, string Error) Try(string commandLine, StringWriter error = null, bool interactive = false, CancellationToken cancellation = default)
    {
        using var output = new StringWriter();
        using StringWriter errors = error ?? new();
        int code = Tool.Run(Arguments(commandLine), new Terminal(output, errors, interactive, cancellation));
        return (code, output.ToString(), errors.ToString());
    }

    /// <summary>Runs a command that must succeed, and gives all that it wrote.</summary>
    protected string Run(string commandLine)
    {
        (int code, string output, string error) = Try(commandLine);
        Assert.That(code, Is.Zero, error);
        return output + error;
    }

    protected double Score(string results, string figure = "rmse_degrees", string truth = "truth.csv")
    {
        (int code, string output, string error) = Try($"evaluate {results} --truth {truth} --json");
        Assert.That(code, Is.Zero, error);
        using var json = JsonDocument.Parse(output);
        return json.RootElement.GetProperty(figure).GetProperty("value").GetDouble();
    }

    protected string[] Arguments(string commandLine) =>
        [.. commandLine.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(word => FileName().IsMatch(word) ? Folder.File(word) : word)];

    [GeneratedRegex(@"^[a-z][a-z0-9_]*\.[a-z]")]
    private static partial Regex FileName();
}
