namespace MimoVae.Models;

/// <summary>Where TorchSharp computes.</summary>
public enum ComputeDevice
{
    /// <summary>The processor.</summary>
    Cpu = 0,

    /// <summary>The first CUDA GPU. It is an error if there is none, or if the app has only the CPU back end.</summary>
    Cuda = 1,

    /// <summary>The first CUDA GPU if one can be used, and otherwise the processor.</summary>
    Auto = 2,
}
