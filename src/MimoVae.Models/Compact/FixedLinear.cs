using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>A square dense layer that is saved with the weights, but set and not trained. It starts as the identity.</summary>
internal sealed class FixedLinear : nn.Module<Tensor, Tensor>
{
    public FixedLinear(int size)
        : base(nameof(FixedLinear))
    {
        register_buffer("weight", eye(size, size, ScalarType.Float32, CPU).DetachFromDisposeScope());
        register_buffer("bias", zeros([size], ScalarType.Float32, CPU).DetachFromDisposeScope());
    }

    public override Tensor forward(Tensor input) => nn.functional.linear(input, get_buffer("weight")!, get_buffer("bias"));
}
