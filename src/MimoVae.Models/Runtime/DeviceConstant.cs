using System.Collections.Concurrent;
using TorchSharp;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>
/// A module's constant tensor, which is copied to each device once. A buffer would not do: one that is saved would change
/// the model file, and <c>Module.to</c> does not move any other. Thread-safe.
/// </summary>
internal sealed class DeviceConstant(Tensor values) : IDisposable
{
    private readonly Tensor _values = values.DetachFromDisposeScope();
    private readonly ConcurrentDictionary<(DeviceType Type, int Index), Lazy<Tensor>> _copies = new();

    /// <summary>The values on a device. They belong to this object, and to no dispose scope.</summary>
    public Tensor On(Device device) => device.type == _values.device_type
        ? _values
        : _copies.GetOrAdd((device.type, device.index), _ => new(() => _values.to(device).DetachFromDisposeScope())).Value;

    public void Dispose()
    {
        _values.Dispose();
        foreach (Lazy<Tensor> copy in _copies.Values.Where(copy => copy.IsValueCreated))
        {
            copy.Value.Dispose();
        }
    }
}
