using MimoVae.Inference;
using TorchSharp;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>Moves a module's parameters and buffers to and from the named tensors of a model or checkpoint.</summary>
internal static class ModuleWeights
{
    public static TensorSet ExportWeights(this nn.Module module)
    {
        var tensors = new TensorSet();
        foreach ((string name, Tensor tensor) in module.state_dict())
        {
            if (tensor.is_complex())
            {
                throw new NotSupportedException(
                    $"The tensor '{name}' is complex. "
                    + "Keep a path's parameters and persistent buffers real, with the two parts on an axis of their own.");
            }

            tensors[name] = (ShapeOf(tensor), HostTensors.ToFloats(tensor));
        }

        return tensors;
    }

    /// <summary>Loads each of the module's tensors from the one of its name behind a prefix.</summary>
    public static void ImportWeights(this nn.Module module, TensorSet tensors, string prefix = "")
    {
        using DisposeScope scope = NewDisposeScope();
        using IDisposable frozen = no_grad();
        foreach ((string name, Tensor tensor) in module.state_dict())
        {
            tensor.copy_(HostTensors.FromFloats(tensors.Require(prefix + name, ShapeOf(tensor)), tensor.shape, CPU));
        }
    }

    /// <summary>Whether the tensors behind a prefix have the names and shapes of the module's.</summary>
    public static bool Accepts(this nn.Module module, TensorSet tensors, string prefix) =>
        module.state_dict().All(pair =>
            tensors.TryGetValue(prefix + pair.Key, out (int[] Shape, float[] Values) found)
            && found.Shape.SequenceEqual(ShapeOf(pair.Value)));

    public static int[] ShapeOf(Tensor tensor) => Array.ConvertAll(tensor.shape, length => (int)length);
}
