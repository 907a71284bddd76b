using System.Runtime.InteropServices;

namespace MimoVae.Models;

/// <summary>What libtorch is called, and what it needs, on one platform.</summary>
/// <param name="System">linux, linux-musl, win or osx.</param>
/// <param name="Architecture">Such as x64 or arm64.</param>
internal sealed record HostPlatform(string System, string Architecture)
{
    public static HostPlatform Current { get; } = new(
        CurrentSystem(),
        RuntimeInformation.ProcessArchitecture.ToString().ToLowerInvariant());

    /// <summary>The runtime identifier, as in the names of packages and their folders.</summary>
    public string Runtime => $"{System}-{Architecture}";

    public bool HasCpuPackage => Runtime is "linux-x64" or "win-x64" or "win-arm64" or "osx-arm64";

    public bool HasCudaPackage => Runtime is "linux-x64" or "win-x64";

    public string CpuPackage => $"libtorch-cpu-{Runtime}";

    public string CudaPackage => System == "win" ? "TorchSharp-cuda-windows" : "TorchSharp-cuda-linux";

    /// <summary>
    /// The libraries to load before the binding, each after those that it needs. On macOS, libtorch asks for them in folders of
    /// the machine that built it, and finds them only once they are loaded. Elsewhere it finds what lies beside it, but
    /// the binding may lie in another package's folder.
    /// </summary>
    public string[] LoadOrder => System switch
    {
        "osx" => ["omp", "c10", "torch_cpu", "torch"],
        _ => ["c10", "torch_cpu", "torch"],
    };

    /// <summary>What the system must provide, from the versions and imports that the binaries name.</summary>
    public string Requirement => System switch
    {
        "win" => $"It needs the Microsoft Visual C++ Redistributable for Visual Studio 2015 or later: install vc_redist.{Architecture}.exe.",
        "osx" => "It needs macOS 15 or later.",
        _ => "It needs glibc 2.34 and the libstdc++ of GCC 12, as in Ubuntu 22.04, Debian 12 or later.",
    };

    public string FileName(string library) => System switch
    {
        "win" => $"{library}.dll",
        "osx" => $"lib{library}.dylib",
        _ => $"lib{library}.so",
    };

    private static string CurrentSystem()
    {
        if (OperatingSystem.IsWindows())
        {
            return "win";
        }

        if (OperatingSystem.IsMacOS())
        {
            return "osx";
        }

        return RuntimeInformation.RuntimeIdentifier.Contains("musl", StringComparison.Ordinal) ? "linux-musl" : "linux";
    }
}
