using MimoVae.Channels;
using MimoVae.Inference;

namespace MimoVae.Models;

/// <summary>Chooses the engine that runs a model: managed code or TorchSharp.</summary>
public static class VaeModelExtensions
{
    /// <summary>
    /// Whether <see cref="CreateEstimator"/> runs the model through TorchSharp, which needs libtorch. A Compact model
    /// does so only for <see cref="ComputeDevice.Cuda"/>, because its networks are too small to keep a GPU busy.
    /// </summary>
    public static bool UsesTorch(this VaeModel model, ComputeDevice device)
    {
        ArgumentNullException.ThrowIfNull(model);
        if (!Enum.IsDefined(device))
        {
            throw new ArgumentOutOfRangeException(nameof(device), "The device must be Cpu, Cuda or Auto.");
        }

        return model.RequiresTorch || device == ComputeDevice.Cuda;
    }

    /// <summary>
    /// Makes the estimator that suits a model of either preset and a device. Make one and share it between threads.
    /// If it is <see cref="IDisposable"/>, disposing of it frees its networks.
    /// </summary>
    /// <param name="model">The model. One with paths of your own needs <see cref="TorchEstimator"/>.</param>
    /// <param name="device">Where the networks run if <see cref="UsesTorch"/> is true.</param>
    /// <param name="refine">Whether to refine the networks' answer on each capture.</param>
    /// <exception cref="NotSupportedException">The back end or the device is missing.</exception>
    public static IChannelEstimator CreateEstimator(this VaeModel model, ComputeDevice device, bool refine = true) =>
        model.UsesTorch(device) ? new TorchEstimator(model, device, refine) : model.CreateEstimator(refine);
}
