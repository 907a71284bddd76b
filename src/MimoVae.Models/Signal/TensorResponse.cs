using MimoVae.Channels;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>The tensor form of an <see cref="ArrayResponse"/>. Its derivatives come from automatic differentiation. It owns its tensors.</summary>
internal abstract class TensorResponse : IDisposable
{
    /// <summary>The tensor form of a definition. A new kind of response adds a line here, or implements <see cref="IHasTensorForm"/>.</summary>
    public static TensorResponse For(ArrayResponse definition, Device device) => definition switch
    {
        PlaneWaveResponse planeWave => new TensorPlaneWave(planeWave, device),
        ReceiverResponse receiver => new TensorReceiver(receiver, device),
        MeasuredResponse measured => new TensorMeasured(measured, device),
        IHasTensorForm other => other.CreateTensorForm(device),
        _ => throw new NotSupportedException($"The response {definition.GetType().Name} has no tensor form."),
    };

    /// <summary>Coordinates [batch, K, axes] to the responses, complex [batch, K, N].</summary>
    public abstract Tensor Evaluate(Tensor directions);

    public abstract void Dispose();
}
