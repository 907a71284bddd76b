using System.Diagnostics;
using MimoVae.Channels;
using MimoVae.Evaluation;
using MimoVae.Inference;
using MimoVae.Subspace;
using MimoVae.Training;
using Spectre.Console;

// 32 elements, and 3 users within ±60° who may be as little as 1° apart: under a third of the beam's width.
var array = AntennaArray.UniformLinear(elements: 32, spacingInWavelengths: 0.5);
CaptureSimulator simulator = CaptureSimulator.For(array).WithUsers(3);

// The trainer gets the captures alone: no angles, no gains, no noise level.
IEnumerable<Capture> traffic = simulator.WithSnrDb(-10, 20).Simulate(20_000).Select(simulated => simulated.Capture);
string path = Path.Combine("artifacts", "cell.mimovae");
AnsiConsole.Progress()
    .Columns(new TaskDescriptionColumn(), new ProgressBarColumn(), new PercentageColumn(), new RemainingTimeColumn())
    .Start(context =>
    {
        ProgressTask bar = context.AddTask("Training on 20,000 unlabelled captures", maxValue: 1);
        VaeTrainer.For(array).WithUsers(3).Train(traffic, new Progress<TrainingProgress>(progress => bar.Value = Math.Max(bar.Value, progress.Fraction))).Save(path);
        bar.Value = 1;
    });

VaeModel model = VaeModel.Load(path);
Console.WriteLine($"Saved {path}: {model}.");

SimulatedCapture[] unseen = [.. simulator.WithSnrDb(0).WithSeed(2).Simulate(5000)];
Table table = new Table().Title("5,000 unseen captures at 0 dB").AddColumns("Estimator", "RMSE", "Median", "Misses", "Time per capture");
AddRow("MimoVae", model.CreateEstimator());
AddRow("MimoVae, networks alone", model.CreateEstimator(refine: false));
AddRow("MUSIC", ClassicalEstimator.For(array).WithUsers(3).Music());
table.AddRow("Cramér–Rao bound", $"{CramerRaoBound.RootMeanSquare(array, unseen).Degrees:F3}°", "", "", "");
AnsiConsole.Write(table);

void AddRow(string name, IChannelEstimator estimator)
{
    Score score = Scorer.Evaluate(estimator, unseen);

    // The fastest of several passes, since the runtime optimises code only after it has run for a while.
    double microseconds = double.PositiveInfinity;
    for (var whole = Stopwatch.StartNew(); whole.Elapsed.TotalSeconds < 3;)
    {
        long start = Stopwatch.GetTimestamp();
        Array.ForEach(unseen, simulated => estimator.Estimate(simulated.Capture));
        microseconds = Math.Min(microseconds, Stopwatch.GetElapsedTime(start).TotalMicroseconds / unseen.Length);
    }

    table.AddRow(name, $"{score.RmseDegrees.Value:F3}°", $"{score.MedianDegrees.Value:F3}°", $"{100 * score.MissRate.Value:F1}%", $"{microseconds:F1} µs");
}
