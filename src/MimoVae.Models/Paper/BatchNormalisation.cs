using TorchSharp.Modules;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>
/// Batch normalisation of images. TorchSharp's layer also counts its batches, through a call that
/// <see cref="TensorArithmetic"/> avoids.
/// </summary>
internal sealed class BatchNormalisation : nn.Module<Tensor, Tensor>
{
    public BatchNormalisation(int channels)
        : base(nameof(BatchNormalisation))
    {
        register_parameter("weight", new Parameter(ones(channels, ScalarType.Float32, CPU).DetachFromDisposeScope()));
        register_parameter("bias", new Parameter(zeros(channels, ScalarType.Float32, CPU).DetachFromDisposeScope()));
        register_buffer("running_mean", zeros(channels, ScalarType.Float32, CPU).DetachFromDisposeScope());
        register_buffer("running_var", ones(channels, ScalarType.Float32, CPU).DetachFromDisposeScope());
    }

    public override Tensor forward(Tensor input) =>
        nn.functional.batch_norm(
            input,
            get_buffer("running_mean"),
            get_buffer("running_var"),
            get_parameter("weight"),
            get_parameter("bias"),
            training);
}
