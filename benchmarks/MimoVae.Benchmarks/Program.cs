using System.CommandLine;
using System.Globalization;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using MimoVae.Benchmarks;
using MimoVae.Models;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
var elements = new Option<int[]>("--elements") { Description = "The array sizes.", AllowMultipleArgumentsPerToken = true, Recursive = true, DefaultValueFactory = _ => [16, 32, 64, 128, 256] };
var batches = new Option<int[]>("--batch") { Description = "The batch sizes.", AllowMultipleArgumentsPerToken = true, Recursive = true, DefaultValueFactory = _ => [1, 128, 4096] };
var filter = new Option<string[]>("--filter") { Description = "Globs of the cases to run, such as *Music*.", AllowMultipleArgumentsPerToken = true, Recursive = true, DefaultValueFactory = _ => ["*"] };
var root = new RootCommand("MimoVae's speed benchmarks. Models are trained on first use and kept in artifacts/models.") { elements, batches, filter };

Add("deployment", "The managed estimator beside eigendecompositions and the classical methods.", Suite<Deployment>);
Add("receivers", "Calibrated, imperfect and planar arrays, and counting, beside the standard scenario.", Suite<Receivers>);
Add("torch", "Both presets through TorchSharp, on the CPU and on CUDA if there is a GPU.", parsed =>
{
    if (!LibTorch.IsCudaAvailable)
    {
        Console.WriteLine("There is no CUDA back end or no GPU, so the CUDA cases are left out. Build with -p:TorchBackend=cuda on a machine with a GPU.");
    }

    return TorchSuite(parsed);
});
Add("cuda", "The CUDA tests, then 'torch' on the GPU beside the CPU, at N = 32 unless --elements is given.", parsed =>
{
    if (parsed.GetResult(elements) is null or { Implicit: true })
    {
        Workload.ElementCounts = [32];
    }

    return CudaCheck.Run(() => TorchSuite(parsed));
});
Add("scaling", "How time grows with snapshots and captures, and falls with threads.", Suite<Scaling>);
Add("profile", "Percentiles, time by stage, and the two largest kernels against the core's peak.", _ => Each(LatencyProfile.Print));
var build = new Argument<string>("folder") { Description = "Holds the other build's MimoVae.Inference.dll and MimoVae.Channels.dll." };
Add("against", "The span call beside that of another build.", parsed => Each(size => ReleaseComparison.Print(parsed.GetRequiredValue(build), size))).Add(build);
var tool = new Option<string>("--tool") { Description = "The tool to time.", DefaultValueFactory = _ => "src/MimoVae.Cli/bin/Release/net10.0/mimovae.dll" };
var rounds = new Option<int>("--rounds") { Description = "How often each run is repeated.", DefaultValueFactory = _ => 7 };
Command cold = Add("cold", "The tool from a cold start, beside the span call.", parsed => ColdStart.Print(parsed.GetRequiredValue(tool), parsed.GetValue(rounds)));
cold.Add(tool);
cold.Add(rounds);
Add("turns", "The main cases of deployment and receivers in alternating turns, for a machine whose speed varies.", _ =>
{
    TurnComparison.PrintReceivers();
    return Each(TurnComparison.PrintDeployment);
});
Add("ofdm", "The OFDM network beside its rivals, and how its time and memory grow.", _ => OfdmSpeed.Print());
var frames = new Option<int>("--frames") { Description = "The number of frames.", DefaultValueFactory = _ => 1000 };
Add("kraken", "KrakenSDR's frames over loopback: speed against real time, and memory.", parsed => KrakenSpeed.Print(parsed.GetValue(frames))).Add(frames);
var otherTool = new Argument<string>("other") { Description = "Holds the other build's mimovae.dll." };
var ownTool = new Argument<string>("own") { Description = "Holds this build's mimovae.dll." };
var turns = new Option<int>("--turns") { Description = "How often each build trains.", DefaultValueFactory = _ => 3 };
Command training = Add("training", "Default training by this build's tool in turns with another's.", parsed =>
    TrainingComparison.Print(parsed.GetRequiredValue(otherTool), parsed.GetRequiredValue(ownTool), parsed.GetValue(turns)));
training.Add(otherTool);
training.Add(ownTool);
training.Add(turns);
Add("prepare", "Only trains the models that the other commands need.", _ =>
{
    Receivers.Prepare();
    return Each(size => Workload.Model(size));
});
return root.Parse(args).Invoke();

Command Add(string name, string description, Func<ParseResult, int> run)
{
    var command = new Command(name, description);
    command.SetAction(parsed =>
    {
        (Workload.ElementCounts, Workload.BatchSizes) = (parsed.GetRequiredValue(elements), parsed.GetRequiredValue(batches));
        return run(parsed);
    });
    root.Add(command);
    return command;
}

int Suite<T>(ParseResult parsed) => ExitCode(Measure<T>(parsed));

int TorchSuite(ParseResult parsed)
{
    Summary summary = Measure<TorchInference>(parsed);
    TorchTable.Print(summary);
    return ExitCode(summary);
}

Summary Measure<T>(ParseResult parsed) => BenchmarkRunner.Run<T>(SuiteConfig.Create(parsed.GetRequiredValue(filter)));

static int ExitCode(Summary summary) => summary.Reports.Length > 0 && summary.Reports.All(report => report.Success) ? 0 : 1;

static int Each(Action<int> action)
{
    Array.ForEach(Workload.ElementCounts, action);
    return 0;
}
