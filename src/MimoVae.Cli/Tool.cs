using System.CommandLine;
using System.CommandLine.Help;
using System.Globalization;
using System.Text.RegularExpressions;
using MimoVae.Channels;
using MimoVae.Training;

namespace MimoVae.Cli;

/// <summary>Parses the command line, runs the command, and turns its failure into a message and an exit code.</summary>
internal static partial class Tool
{
    public const int Success = 0, Fault = 1, BadInput = 2, Interrupted = 130;

    public static int Run(string[] arguments, Terminal terminal)
    {
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        Command root = CreateRoot();
        ParseResult parsed = root.Parse(arguments is [] ? ["--help"] : arguments, new ParserConfiguration { ResponseFileTokenReplacer = null, EnablePosixBundling = false });
        var command = parsed.CommandResult.Command as ToolCommand;
        if (parsed.Errors.Count > 0)
        {
            terminal.Fail($"{string.Join(Environment.NewLine, parsed.Errors.Select(error => error.Message).Distinct())}{Environment.NewLine}Run '{FullName(parsed.CommandResult.Command)} --help' for the options and an example.");
            return BadInput;
        }

        if (command is null || parsed.Action is HelpAction)
        {
            parsed.Invoke(new InvocationConfiguration { Output = terminal.Output, ProcessTerminationTimeout = null });
            WriteExamples(parsed, terminal);
            return Success;
        }

        try
        {
            command.Run(parsed, terminal);
            return Success;
        }
        catch (OperationCanceledException)
        {
            terminal.Note("Interrupted.");
            return Interrupted;
        }
        catch (Exception failure) when (failure is ArgumentException or MimoVaeFormatException or IOException or UnauthorizedAccessException or NotSupportedException or TrainingException)
        {
            terminal.Fail(Plain(failure));
            return BadInput;
        }
        catch (OutOfMemoryException)
        {
            terminal.Fail("There is not enough memory. Cut the recording into shorter captures (--snapshots), or train on fewer (--max-captures).");
            return BadInput;
        }
        catch (Exception failure)
        {
            // Caught so that unfinished files are removed on the way out, which an unhandled exception would skip.
            terminal.Fail($"{failure.Message}{Environment.NewLine}This was not expected. For a bug report: {failure}");
            return Fault;
        }
    }

    public static Command CreateRoot()
    {
        return new Command("mimovae", "Finds angles of arrival and channel gains in antenna-array recordings, and learns to do so without labels.")
        {
            new SimulateCommand(), new TrainCommand(), new EstimateCommand(), new TrackCommand(), new EvaluateCommand(),
            new CalibrateCommand(), new InspectCommand(), PlotCommands.Group(),
            ExperimentCommand.Group(), OfdmCommands.Group(), new HelpOption(), new VersionOption(),
        };
    }

    /// <summary>An error's message without the name of the C# parameter, which means nothing on a command line.</summary>
    public static string Plain(Exception failure) => ParameterName().Replace(failure.Message, "");

    private static string FullName(Command command) => command.Parents.FirstOrDefault() is Command parent ? $"{FullName(parent)} {command.Name}" : command.Name;

    private static string FirstExample(Command command) => command is ToolCommand leaf ? leaf.Examples[0] : FirstExample(command.Subcommands[0]);

    private static void WriteExamples(ParseResult parsed, Terminal terminal)
    {
        if (parsed.Action is HelpAction)
        {
            terminal.Print("Examples:");
            foreach (string example in parsed.CommandResult.Command is ToolCommand command ? command.Examples : parsed.CommandResult.Command.Subcommands.Select(FirstExample))
            {
                terminal.Print($"  mimovae {example}");
            }
        }
    }

    [GeneratedRegex(@" \(Parameter '[^']*'\)")]
    private static partial Regex ParameterName();
}
