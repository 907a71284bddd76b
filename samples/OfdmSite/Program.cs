using MimoVae.Channels;
using MimoVae.Evaluation;
using MimoVae.Ofdm;
using MimoVae.Training;

// A base station with 32 elements and 64 subcarriers, at a site whose channels follow 3GPP's CDL models.
var array = AntennaArray.UniformLinear(elements: 32, spacingInWavelengths: 0.5);
var grid = new OfdmGrid(subcarriers: 64, spacingHz: 240e3);
var site = OfdmSimulator.For(array, grid);

// The trainer gets the noisy pilots alone: no clean channel and no noise level.
OfdmCapture[] traffic = [.. site.WithSnrDb(-10, 20).Simulate(4000).Select(simulated => simulated.Capture)];
Console.WriteLine("Training on 4,000 noisy captures, which takes about two minutes.");
OfdmModel model = OfdmTrainer.For(array, grid).Train(traffic);
model.Save(Path.Combine("artifacts", "site.mimovae"));

OfdmEstimator network = model.CreateEstimator();
OfdmEstimator[] estimators =
[
    OfdmEstimator.LeastSquares(array, grid),
    OfdmEstimator.Lmmse(array, grid, traffic),
    OfdmEstimator.Shrinkage(array, grid),
    OfdmEstimator.Nomp(array, grid),
    network,
];
SimulatedOfdmCapture[] unseen = [.. site.WithSnrDb(0).WithSeed(2).Simulate(200)];
Console.WriteLine("The channel's error on 200 unseen captures at 0 dB:");
foreach (OfdmEstimator estimator in estimators)
{
    Print(
        estimator.Name,
        unseen.Average(truth => MeanSquaredError(estimator.Estimate(truth.Capture).Channel, truth.Channel)));
}

Print("genie", unseen.Average(truth => GenieBound.ExpectedError(array, truth)));

// Positioning needs the first arrival. CDL-D has a direct path, which is the first of the simulator's rays.
SimulatedOfdmCapture inSight = site.WithProfiles(CdlProfile.D).WithSnrDb(10).WithSeed(3).Simulate(1).Single();
IReadOnlyList<PropagationPath> paths = network.FindPaths(inSight.Capture);
Describe("First arrival", paths.Single(path => path.IsFirstArrival));
Describe("Direct ray", inSight.Rays[0]);

string picture = Path.Combine("artifacts", "site.png");
OfdmFigures.AngleDelayMap(array, network.Estimate(inSight.Capture).Channel, paths, "CDL-D at 10 dB").Save(picture);
Console.WriteLine($"Wrote {picture}.");

static double MeanSquaredError(OfdmCapture estimate, OfdmCapture truth) =>
    estimate.Samples.ToArray().Zip(truth.Samples.ToArray(), (one, other) => (one - other).MagnitudeSquared).Average();

static void Print(string name, double error) => Console.WriteLine($"  {name,-10}{10 * Math.Log10(error),6:F1} dB");

// A line measures only the direction cosine along itself.
static void Describe(string name, PropagationPath path) =>
    Console.WriteLine($"{name}: {Direction.FromCosines(path.Direction.Ux)} at {path.DelaySeconds * 1e9:F1} ns");
