using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>x ↦ relu(x + outer(relu(inner(x)))), for any layer that keeps the shape.</summary>
internal sealed class ResidualBlock : nn.Module<Tensor, Tensor>
{
    private readonly nn.Module<Tensor, Tensor> _inner, _outer;

    public ResidualBlock(Func<nn.Module<Tensor, Tensor>> createLayer)
        : base(nameof(ResidualBlock))
    {
        register_module("inner", _inner = createLayer());
        register_module("outer", _outer = createLayer());
    }

    public override Tensor forward(Tensor input) => input.Plus(_outer.forward(_inner.forward(input).relu())).relu_();
}
