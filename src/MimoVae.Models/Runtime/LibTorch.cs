using System.Runtime.InteropServices;
using TorchSharp;

namespace MimoVae.Models;

/// <summary>
/// Loads libtorch, the native back end of TorchSharp. MimoVae's types do so themselves: call this only if your own code
/// uses TorchSharp before it uses one of them.
/// </summary>
public static class LibTorch
{
    private static readonly Lazy<bool> Loaded = new(LoadOnce);

    /// <summary>Whether the app has the CUDA back end and the machine has a GPU that it can use.</summary>
    /// <exception cref="NotSupportedException">The back end is missing or does not load.</exception>
    public static bool IsCudaAvailable => Loaded.Value && torch.cuda.is_available();

    /// <summary>Loads the back end, once per process.</summary>
    /// <exception cref="NotSupportedException">
    /// The back end is missing or does not load. The message says what to add.
    /// </exception>
    public static void Load() => _ = Loaded.Value;

    /// <summary>Loads the back end and returns the TorchSharp device for a choice.</summary>
    /// <exception cref="NotSupportedException">
    /// The back end is missing, or CUDA was asked for and cannot be used.
    /// </exception>
    public static torch.Device GetDevice(ComputeDevice device)
    {
        Load();
        return device switch
        {
            ComputeDevice.Cpu => torch.CPU,
            ComputeDevice.Cuda or ComputeDevice.Auto when IsCudaAvailable => new torch.Device(DeviceType.CUDA, 0),
            ComputeDevice.Auto => torch.CPU,
            ComputeDevice.Cuda => throw new NotSupportedException(NativeBackend.OfThisApp.ExplainMissingCuda()),
            _ => throw new ArgumentOutOfRangeException(nameof(device), "The device must be Cpu, Cuda or Auto."),
        };
    }

    /// <summary>
    /// Loads the back end on the way to a base constructor, which would otherwise call TorchSharp first.
    /// </summary>
    internal static T LoadThen<T>(T value)
    {
        Load();
        return value;
    }

    private static bool LoadOnce()
    {
        DisableNnpack(NativeBackend.OfThisApp.Load());
        return true;
    }

    /// <summary>
    /// On some virtual processors NNPACK warns on stderr at every convolution, and TorchSharp has no switch for it.
    /// </summary>
    private static unsafe void DisableNnpack(nint torchCpu)
    {
        if (NativeLibrary.TryGetExport(torchCpu, "_ZN2at13globalContextEv", out nint globalContext)
            && NativeLibrary.TryGetExport(torchCpu, "_ZN2at7Context20setUserEnabledNNPACKEb", out nint setUserEnabledNnpack))
        {
            ((delegate* unmanaged<nint, byte, void>)setUserEnabledNnpack)(((delegate* unmanaged<nint>)globalContext)(), 0);
        }
    }
}
