using System.CommandLine;

namespace MimoVae.Cli;

/// <summary>A command that does work, with the examples that its help ends on.</summary>
internal abstract class ToolCommand(string name, string description, params string[] examples) : Command(name, description)
{
    public IReadOnlyList<string> Examples => examples;

    public abstract void Run(ParseResult parsed, Terminal terminal);
}
