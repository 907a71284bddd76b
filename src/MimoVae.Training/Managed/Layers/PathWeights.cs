using System.Runtime.InteropServices;
using MimoVae.Inference;
using MimoVae.Models;
using static TorchSharp.torch;

namespace MimoVae.Training;

/// <summary>
/// A path's layers in managed form. Its TorchSharp module, which must be on the processor, stays the owner of the
/// weights. A gradient is one flat vector in the order of the module's parameters, as <see cref="AdamOptimizer"/> takes it.
/// </summary>
internal sealed class PathWeights
{
    private readonly Dictionary<string, (Tensor Tensor, int Offset)> _parameters = [];
    private readonly Dictionary<string, TrainedLayer> _layers = [];

    /// <param name="module">The path.</param>
    /// <param name="tables">The grid on which its convolutions work.</param>
    public PathWeights(nn.Module module, BeamTables tables)
    {
        foreach ((string name, Tensor tensor) in module.named_parameters())
        {
            _parameters[name] = (tensor, Count);
            Count += (int)tensor.numel();
        }

        // A fixed layer has no place in the gradient.
        foreach ((string name, Tensor tensor) in module.named_buffers())
        {
            _parameters[name] = (tensor, Offset: -1);
        }

        foreach (string layer in _parameters.Keys.Select(name => name[..name.LastIndexOf('.')]).Distinct())
        {
            (Tensor weight, int weightOffset) = _parameters[$"{layer}.weight"];
            int[] shape = ModuleWeights.ShapeOf(weight);
            var place = new LayerPlace(shape, weightOffset, _parameters[$"{layer}.bias"].Offset);
            _layers[layer] = shape.Length == 2 ? new TrainedDense(place) : new TrainedConvolution(place, tables);
        }
    }

    /// <summary>The number of weights, and so the length of a gradient.</summary>
    public int Count { get; }

    public TrainedLayer this[string layer] => _layers[layer];

    /// <summary>Takes the module's present weights.</summary>
    public void Refresh()
    {
        foreach ((string name, TrainedLayer layer) in _layers)
        {
            layer.Pack(ValuesOf($"{name}.weight"), ValuesOf($"{name}.bias"));
        }
    }

    private ReadOnlySpan<float> ValuesOf(string name) => MemoryMarshal.Cast<byte, float>(_parameters[name].Tensor.bytes);
}
