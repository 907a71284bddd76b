using MathNet.Numerics;
using MimoVae.Channels;
using MimoVae.Inference;

// This app references MimoVae.Inference alone: no TorchSharp and no native library.
string path = args.ElementAtOrDefault(0) ?? Path.Combine("artifacts", "cell.mimovae");
if (!File.Exists(path))
{
    Console.Error.WriteLine($"There is no model at '{path}'. Run samples/QuickStart first, or pass the path of a model.");
    return 2;
}

VaeModel model = VaeModel.Load(path);
ElboEstimator estimator = model.CreateEstimator();

// The simulator stands in for a receiver. With these two buffers, an estimate allocates nothing.
const int snapshots = 40;
var directions = new Direction[model.Users.Maximum];
var gains = new Complex32[model.Users.Maximum * snapshots];
CaptureSimulator receiver = CaptureSimulator.For(model.Array)
    .WithUsers(model.Users)
    .WithSector(model.Sector)
    .WithSnapshots(snapshots)
    .WithSeed(2);
foreach (SimulatedCapture received in receiver.Simulate(5))
{
    EstimateSummary summary = estimator.Estimate(received.Capture.Samples, directions, gains);
    string found = string.Join("  ", directions[..summary.Users]);
    Console.WriteLine($"found {found} ({summary.Status}); true {string.Join("  ", received.Directions)}");
}

return 0;
