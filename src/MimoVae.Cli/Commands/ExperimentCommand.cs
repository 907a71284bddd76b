using System.CommandLine;
using MimoVae.Evaluation;
using MimoVae.Models;

namespace MimoVae.Cli;

internal sealed class ExperimentCommand : ToolCommand
{
    private readonly Experiment _experiment;
    private readonly Option<string?> _out, _cells;
    private readonly Option<bool> _quick;
    private readonly Option<ExperimentScale?> _preset;
    private readonly Option<(int Index, int Count)?> _shard;
    private readonly Option<ComputeDevice?> _device;
    private readonly Option<int?> _threads;

    private ExperimentCommand(Experiment experiment)
        : base(
            experiment.Name, experiment.Description,
            $"experiment {experiment.Name} --quick --out results/{experiment.Name}", $"experiment {experiment.Name} --shard 3/8 --out results/{experiment.Name}")
    {
        _experiment = experiment;
        _out = this.Text("--out", "DIR", "The folder for results.csv and the figures. Finished cells in it are kept.", required: true);
        _quick = this.Switch("--quick", "Few captures and a short training: a check that everything runs.");
        _preset = this.Choice<ExperimentScale?>("--preset", "The networks; paper is the published recipe, which needs GPUs. Default: compact.", ("compact", ExperimentScale.Standard), ("paper", ExperimentScale.Paper));
        _shard = this.Flag<(int, int)?>("--shard", "I/N", "Run part I of N, counted from 0 or from 1. The run that finds all parts done writes the results.", text => Shard(text));
        _cells = this.Text("--cells", "DIR", "Where finished cells are kept, so that experiments can share them. Default: cells in the output folder.");
        _device = this.Device("Where the networks train. Default: cpu.");
        _threads = this.Whole("--threads", "The most threads for libtorch. Default: all cores.");
    }

    public static Command Group()
    {
        var group = new Command("experiment", "Run one of the paper's experiments, and write its table and figures.");
        Experiment.All.ToList().ForEach(experiment => group.Add(new ExperimentCommand(experiment)));
        return group;
    }

    public override void Run(ParseResult parsed, Terminal terminal)
    {
        parsed.Refuse(parsed.GetValue(_preset) == ExperimentScale.Paper, "does not go with --preset paper", _quick);
        (int shard, int shards) = parsed.GetValue(_shard) ?? (0, 1);
        var options = new ExperimentOptions
        {
            Scale = parsed.GetValue(_quick) ? ExperimentScale.Quick : parsed.GetValue(_preset) ?? ExperimentScale.Standard,
            Shard = shard,
            Shards = shards,
            CellFolder = parsed.GetValue(_cells),
            Device = parsed.GetValue(_device) ?? ComputeDevice.Cpu,
        };
        SharedFlags.LimitTorchThreads(parsed.GetValue(_threads));
        ExperimentOutcome outcome = terminal.WithProgress($"Running {_experiment.Name}", report =>
            _experiment.Run(parsed.GetValue(_out)!, options, new ImmediateProgress<ExperimentProgress>(progress => report(progress.Fraction)), terminal.Cancellation));
        terminal.Print($"Computed {outcome.Computed} of {outcome.Cells} cells{(outcome.Pending > 0 ? $"; {outcome.Pending} wait for other shards" : "")}.");
        outcome.Files.ToList().ForEach(path => terminal.Print($"Wrote {path}."));
    }

    private static (int Index, int Count) Shard(string text) => text.Split('/') is [var index, var count] && FlagValues.Whole(index, 0) <= FlagValues.Whole(count, 1)
        ? (FlagValues.Whole(index, 0), FlagValues.Whole(count, 1))
        : throw new ArgumentException($"'{text}' is not a part such as 3/8.");
}
