using MimoVae.Models;
using TorchSharp.Modules;
using static TorchSharp.torch;

namespace MimoVae.Training.Tests;

/// <summary>A user's own AoA path, from the public API alone. Tests tamper with its output, or watch its calls, through <c>finish</c>.</summary>
internal sealed class DenseAoaPath : AoaPath
{
    private readonly Sequential _layers;
    private readonly Func<Tensor, Tensor> _finish;

    public DenseAoaPath(PathContext context, Func<Tensor, Tensor> finish = null)
        : base("dense")
    {
        _finish = finish ?? (directions => directions);
        _layers = nn.Sequential(nn.Linear(2 * context.Array.Elements, 64), nn.ReLU(), nn.Linear(64, context.Users.Maximum), nn.Tanh());
        RegisterComponents();
    }

    public override Tensor EstimateDirections(CaptureBatch batch)
    {
        Tensor column = batch.Covariance().select(2, 0);
        return _finish(_layers.forward(cat([column.real, column.imag], 1) / 2).unsqueeze(2));
    }
}
