using MimoVae.Channels;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>An <see cref="ArrayResponse"/> from outside MimoVae.Channels, which brings its own tensor form.</summary>
internal interface IHasTensorForm
{
    TensorResponse CreateTensorForm(Device device);
}
