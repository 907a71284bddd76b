using System.Diagnostics;
using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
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
VaeTrainer trainer = VaeTrainer.For(array).WithUsers(3);
string path = Path.Combine("artifacts", "cell.mimovae");
Train("Training on 20,000 unlabelled captures", trainer, simulator.WithSnrDb(-10, 20).Simulate(20_000)).Save(path);
VaeModel model = VaeModel.Load(path);
Console.WriteLine($"Saved {path}: {model}.");

SimulatedCapture[] unseen = [.. simulator.WithSnrDb(0).WithSeed(2).Simulate(5000)];
Compare("An ideal array: 5,000 unseen captures at 0 dB", model, array, unseen);

// On an ideal array there is little to learn. This receiver has errors of 1 dB and 20°, DC offsets, and an interferer at −20°.
var errors = ArrayCalibration.Random(array.Elements, gainDeviationDb: 1, Angle.FromDegrees(20), seed: 1);
var interferer = Direction.FromDegrees(-20);
var interference = array.WithCalibration(errors).SteeringVector(interferer);
AntennaArray real = array.WithCalibration(new(errors.ElementResponses)
{
    NoiseCovariance = CreateMatrix.DenseIdentity<Complex>(array.Elements) + (10 * interference.OuterProduct(interference.Conjugate())),
    Offsets = [.. Enumerable.Range(0, array.Elements).Select(n => Complex.FromPolarCoordinates(1, n * n))],
});
CaptureSimulator receiver = CaptureSimulator.For(real).WithUsers(3).WithSnrDb(0);

// The trainer is told none of that. One capture from straight ahead pins the shift of all angles that traffic cannot reveal.
Capture reference = receiver.WithDirections(Direction.Boresight).WithSnrDb(20).Simulate(1).Single().Capture;
// The calibration does most of the work here, so a few epochs are enough.
VaeTrainer learner = trainer.WithSelfCalibration(new() { LearnNoise = true, Reference = reference }).WithEpochs(5, 5);
VaeModel learned = Train("Training on 3,000 captures of a faulty receiver", learner, ClearOfInterferer(receiver).Take(3000));
Console.WriteLine(string.Join(Environment.NewLine, learned.Warnings));
Compare("The faulty receiver: 2,000 unseen captures", learned, real, [.. ClearOfInterferer(receiver.WithSeed(2)).Take(2000)]);

// No method can find a user in the interferer's own direction.
IEnumerable<SimulatedCapture> ClearOfInterferer(CaptureSimulator scene) =>
    scene.Simulate(int.MaxValue).Where(simulated => simulated.Directions.All(user => user.AngleTo(interferer).Degrees > 4));

static VaeModel Train(string title, VaeTrainer trainer, IEnumerable<SimulatedCapture> traffic) => AnsiConsole.Progress()
    .Columns(new TaskDescriptionColumn(), new ProgressBarColumn(), new PercentageColumn(), new RemainingTimeColumn())
    .Start(context =>
    {
        ProgressTask bar = context.AddTask(title, maxValue: 1);
        var progress = new Progress<TrainingProgress>(report => bar.Value = Math.Max(bar.Value, report.Fraction));
        VaeModel trained = trainer.Train(traffic.Select(simulated => simulated.Capture), progress);
        bar.Value = 1;
        return trained;
    });

// The bound knows the true array. The untrained estimators know only its geometry.
void Compare(string title, VaeModel trained, AntennaArray truth, SimulatedCapture[] captures)
{
    Table table = new Table().Title(title).AddColumns("Estimator", "RMSE", "Median", "Misses", "Time per capture");
    table.AddRow(Row("MimoVae", trained.CreateEstimator(), captures));
    table.AddRow(Row("MimoVae, networks alone", trained.CreateEstimator(refine: false), captures));
    table.AddRow(Row("ml, with no training", new MaximumLikelihoodEstimator(array, 3), captures));
    table.AddRow(Row("MUSIC", ClassicalEstimator.For(array).WithUsers(3).Music(), captures));
    table.AddRow("Cramér–Rao bound", $"{CramerRaoBound.RootMeanSquare(truth, captures).Degrees:F3}°", "", "", "");
    AnsiConsole.Write(table);
}

static string[] Row(string name, IChannelEstimator estimator, SimulatedCapture[] captures)
{
    Score score = Scorer.Evaluate(estimator, captures);

    // The fastest of several passes, since the runtime optimises code only after it has run for a while.
    double microseconds = double.PositiveInfinity;
    for (var whole = Stopwatch.StartNew(); whole.Elapsed.TotalSeconds < 3;)
    {
        long start = Stopwatch.GetTimestamp();
        Array.ForEach(captures, simulated => estimator.Estimate(simulated.Capture));
        microseconds = Math.Min(microseconds, Stopwatch.GetElapsedTime(start).TotalMicroseconds / captures.Length);
    }

    return
    [
        name, $"{score.RmseDegrees.Value:F3}°", $"{score.MedianDegrees.Value:F3}°", $"{100 * score.MissRate.Value:F1}%", $"{microseconds:F1} µs",
    ];
}
