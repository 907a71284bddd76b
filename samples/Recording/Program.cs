using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.IO;

// Calibrates an array from a recording of ordinary traffic and one capture from boresight, then finds the users.
if (args.Length != 0 && !(args.Length == 4 && int.TryParse(args[3], out _)))
{
    Console.Error.WriteLine("Usage: Recording [CAPTURES POSITIONS REFERENCE USERS]. With no arguments, it simulates a faulty 6×6 array.");
    return 2;
}

string[] inputs = args.Length == 0 ? SimulateRecording() : args;
AntennaArray geometry = PositionFile.Read(inputs[1]);
int users = int.Parse(inputs[3], System.Globalization.CultureInfo.InvariantCulture);
var fileOptions = new CaptureFileOptions { Elements = geometry.Elements };
CaptureFile recording = CaptureFile.Open(inputs[0], fileOptions);

CalibrationResult result = SelfCalibration.Learn(geometry, users, recording, new() { Reference = CaptureFile.Open(inputs[2], fileOptions).First() });
CalibrationFile.Write(Path.Combine("artifacts", "calibration.json"), result.Calibration);
foreach (string warning in result.Warnings)
{
    Console.WriteLine($"Warning: {warning}");
}

// Any estimator takes the calibrated array: this one, MUSIC, or a trainer.
Report("Uncalibrated", geometry);
Report("Calibrated", geometry.WithCalibration(result.Calibration));
return 0;

void Report(string name, AntennaArray array)
{
    IReadOnlyList<ChannelEstimate> estimates = new MaximumLikelihoodEstimator(array, users).EstimateAll([.. recording.Take(1000)]);
    Console.WriteLine($"{name}: {estimates.Count(estimate => estimate.Status == FitStatus.Fits)} of {estimates.Count} captures fit the model.");
    Console.WriteLine($"  In the first: {string.Join("; ", estimates[0].Users.Select(user => user.Direction))}");
}

static string[] SimulateRecording()
{
    var array = AntennaArray.Rectangular(columns: 6, rows: 6);
    CaptureSimulator faulty = CaptureSimulator.For(array.WithCalibration(ArrayCalibration.Random(array.Elements, gainDeviationDb: 1, Angle.FromDegrees(90), seed: 1))).WithUsers(2);
    string[] inputs = [Path.Combine("artifacts", "traffic.npy"), Path.Combine("artifacts", "positions.csv"), Path.Combine("artifacts", "boresight.npy"), "2"];
    CaptureWriter.WriteAll(inputs[0], faulty.Simulate(2000).Select(simulated => simulated.Capture));
    File.WriteAllLines(inputs[1], array.Positions.Select(position => FormattableString.Invariant($"{position.X},{position.Y}")).Prepend("x,y"));
    CaptureWriter.WriteAll(inputs[2], faulty.WithDirections(Direction.Boresight).WithSnrDb(20).Simulate(1).Select(simulated => simulated.Capture));
    Console.WriteLine($"Simulated. In the first capture: {string.Join("; ", faulty.Simulate(1).Single().Directions)}");
    return inputs;
}
