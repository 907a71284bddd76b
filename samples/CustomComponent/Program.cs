using CustomComponent;
using MimoVae.Channels;
using MimoVae.Evaluation;
using MimoVae.Inference;
using MimoVae.Models;
using MimoVae.Training;

// The Compact AoA path trains beside a channel path that is not MimoVae's.
var array = AntennaArray.UniformLinear(16);
CaptureSimulator simulator = CaptureSimulator.For(array).WithUsers(2).WithMinimumSeparation(Angle.FromDegrees(10)).WithSnrDb(-5, 15);
VaeModel model = VaeTrainer.For(array)
    .WithUsers(2)
    .WithChannelPath(_ => new ShrinkagePath())
    .WithEpochs(initialization: 5, elbo: 15)
    .Train(simulator.Simulate(4000).Select(simulated => simulated.Capture));
Console.WriteLine(model);

// The model file holds a custom path's weights but not its code, so the estimator needs the same factory.
SimulatedCapture[] unseen = [.. simulator.WithSeed(2).Simulate(1000)];
foreach (bool refine in new[] { false, true })
{
    using var estimator = new TorchEstimator(model, refine: refine, channelPath: _ => new ShrinkagePath());
    Score score = Scorer.Evaluate(estimator, unseen);
    Console.WriteLine($"{(refine ? "Refined, closed-form gains" : "The two paths alone")}: RMSE {score.RmseDegrees.Value:F3}°, gain NMSE {score.GainNmseDb?.Value:F1} dB");
}
