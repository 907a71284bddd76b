using TorchSharp.Utils;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>x ↦ relu(x + outer(relu(inner(x)))), for any layer that keeps the shape.</summary>
internal sealed class ResidualBlock : nn.Module<Tensor, Tensor>
{
    [ComponentName(Name = "inner")]
    private readonly nn.Module<Tensor, Tensor> _inner;

    [ComponentName(Name = "outer")]
    private readonly nn.Module<Tensor, Tensor> _outer;

    public ResidualBlock(Func<nn.Module<Tensor, Tensor>> createLayer)
        : base(nameof(ResidualBlock))
    {
        _inner = createLayer();
        _outer = createLayer();
        RegisterComponents();
    }

    public override Tensor forward(Tensor input) => input.Plus(_outer.forward(_inner.forward(input).relu())).relu_();
}
