using MimoVae.Channels;
using MimoVae.Evaluation;
using MimoVae.Inference;
using MimoVae.Training;

// The program of the apps that ./run makes: it trains, saves, loads and estimates, and fails if the answer is poor.
var array = AntennaArray.UniformLinear(16);
CaptureSimulator simulator = CaptureSimulator.For(array).WithUsers(2).WithSnrDb(10).WithMinimumSeparation(Angle.FromDegrees(5));
VaeTrainer.For(array).WithUsers(2).WithEpochs(5, 10).Train(simulator.Simulate(2000).Select(simulated => simulated.Capture)).Save(args[0]);
Score score = Scorer.Evaluate(VaeModel.Load(args[0]).CreateEstimator(), simulator.WithSeed(2).Simulate(500));
Console.WriteLine($"RMSE {score.RmseDegrees.Value:F3} degrees");
return score.RmseDegrees.Value < 0.1 ? 0 : 1;
