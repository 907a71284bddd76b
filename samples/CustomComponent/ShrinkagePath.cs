using MimoVae.Models;
using TorchSharp.Modules;
using static TorchSharp.torch;

namespace CustomComponent;

/// <summary>
/// A small channel path of one's own. It treats the users as separate beams: a dense layer reads the noise level, and gives the
/// factor that shrinks each matched-filter output and the spread of the posterior around it.
/// </summary>
internal sealed class ShrinkagePath : ChannelPath
{
    private readonly Sequential _network;

    public ShrinkagePath()
        : base(nameof(ShrinkagePath))
    {
        _network = nn.Sequential(nn.Linear(1, 16), nn.Tanh(), nn.Linear(16, 2));
        register_module("network", _network);
    }

    public override GainPosterior EstimateGains(SteeredBatch steered)
    {
        long elements = steered.Steering.size(1), users = steered.Batch.Users;
        Tensor beamNoise = steered.Batch.NoiseVariance.view(-1, 1) / elements;                  // [batch, 1]
        Tensor outputs = _network.call(beamNoise.log() / 4);                                    // [batch, 2]
        Tensor shrinkage = 1 / (1 + (beamNoise * outputs.narrow(1, 0, 1).exp()));               // [batch, 1]
        Tensor spread = beamNoise.sqrt() * outputs.narrow(1, 1, 1).exp();                       // [batch, 1]
        Tensor identity = eye(users, users, ScalarType.ComplexFloat32, steered.Matched.device);
        return new(mean: shrinkage.unsqueeze(2) * steered.Matched / elements, factor: spread.unsqueeze(2) * identity);
    }
}
