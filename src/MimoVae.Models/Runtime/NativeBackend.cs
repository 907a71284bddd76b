using System.Runtime.InteropServices;

namespace MimoVae.Models;

/// <summary>The native files of libtorch and TorchSharp in an app's folders. It makes no TorchSharp call.</summary>
/// <param name="folders">Where to look, in order.</param>
/// <param name="platform">The platform; null for this process's.</param>
/// <param name="load">Loads one library; null for the system's loader.</param>
internal sealed class NativeBackend(
    IReadOnlyList<string> folders, HostPlatform? platform = null, Func<string, nint>? load = null)
{
    private const string LibTorchVersion = "2.10.0";
    private const string TorchSharpVersion = "0.107.0";

    /// <summary>
    /// The one symbol at this version is a marker that nothing calls, so older C++ runtimes serve as well.
    /// </summary>
    private const string UnusedVersion = "GLIBCXX_3.4.32";

    private readonly HostPlatform _platform = platform ?? HostPlatform.Current;
    private readonly Func<string, nint> _load = load ?? NativeLibrary.Load;

    public static NativeBackend OfThisApp { get; } = new(
    [
        .. (AppContext.GetData("NATIVE_DLL_SEARCH_DIRECTORIES") as string ?? "").Split(
            Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries),
        AppContext.BaseDirectory,
        NativeFolder(AppContext.BaseDirectory, HostPlatform.Current),
        .. PackageFolders(typeof(TorchSharp.DeviceType).Assembly.Location, HostPlatform.Current),
    ]);

    /// <summary>
    /// F# Interactive and notebooks copy nothing, and load TorchSharp from the package cache, as
    /// torchsharp/VERSION/lib/FRAMEWORK/TorchSharp.dll. The native files are then in that cache too.
    /// </summary>
    public static string[] PackageFolders(string torchSharpAssembly, HostPlatform platform)
    {
        DirectoryInfo? lib = torchSharpAssembly.Length == 0 ? null : Directory.GetParent(torchSharpAssembly)?.Parent;
        if (lib is not { Name: "lib", Parent: { Parent.Parent: { } cache } torchSharp })
        {
            return [];
        }

        string libTorch = Path.Combine(cache.FullName, platform.CpuPackage, LibTorchVersion);
        return [NativeFolder(torchSharp.FullName, platform), NativeFolder(libTorch, platform)];
    }

    /// <summary>
    /// Loads libtorch and TorchSharp's binding to it, and returns the handle of libtorch's CPU library.
    /// </summary>
    public nint Load()
    {
        if (Find("torch_cpu") is not { } torchCpu || Find("LibTorchSharp") is not { } binding)
        {
            throw new NotSupportedException(ExplainMissingBackend());
        }

        try
        {
            // CUDA's libtorch asks for this one by a name that its package does not have, but finds it once it is loaded.
            if (Find("nvrtc-builtins") is { } builtins)
            {
                NativeLibrary.TryLoad(builtins, out _);
            }

            nint handle = 0;
            foreach (string library in _platform.LoadOrder.Select(Find).OfType<string>())
            {
                nint loaded = _load(library);
                handle = library == torchCpu ? loaded : handle;
            }

            LoadBinding(binding);
            return handle;
        }
        catch (Exception failure)
            when (failure is DllNotFoundException or BadImageFormatException or IOException or UnauthorizedAccessException)
        {
            string orCuda = _platform.HasCudaPackage ? $" or {_platform.CudaPackage} {TorchSharpVersion}" : "";
            throw new NotSupportedException(
                $"libtorch is in '{Path.GetDirectoryName(torchCpu)}' but does not load. {_platform.Requirement} "
                + $"Check too that it is {_platform.CpuPackage} {LibTorchVersion}{orCuda}. The system says: {failure.Message}",
                failure);
        }
    }

    public string ExplainMissingCuda()
    {
        if (!_platform.HasCudaPackage)
        {
            return $"CUDA was asked for, but libtorch has no CUDA back end for {_platform.Runtime}. Choose the CPU.";
        }

        return Find("torch_cuda") is null
            ? "CUDA was asked for, but this app has only libtorch's CPU back end. "
                + $"Reference the package {_platform.CudaPackage} {TorchSharpVersion} in place of {_platform.CpuPackage} "
                + "(in MimoVae's own source, build with -p:TorchBackend=cuda), or choose the CPU."
            : "CUDA was asked for, but no GPU answers. Check that 'nvidia-smi' lists one and that its driver is current, or choose the CPU.";
    }

    private static string NativeFolder(string root, HostPlatform platform) =>
        Path.Combine(root, "runtimes", platform.Runtime, "native");

    private string ExplainMissingBackend()
    {
        if (!_platform.HasCpuPackage)
        {
            return $"libtorch is not packaged for {_platform.Runtime}. Train on linux-x64, win-x64, win-arm64 or osx-arm64; "
                + "a Compact model then runs here without libtorch.";
        }

        string orCuda = _platform.HasCudaPackage
            ? $", or for an NVIDIA GPU 'dotnet add package {_platform.CudaPackage} --version {TorchSharpVersion}'"
            : "";
        return "Training and TorchSharp inference need libtorch, which this app does not have. Add it to the executable project: "
            + $"'dotnet add package {_platform.CpuPackage} --version {LibTorchVersion}'{orCuda}. "
            + $"In a script or notebook, add #r \"nuget: {_platform.CpuPackage}, {LibTorchVersion}\" and restart it.";
    }

    private void LoadBinding(string binding)
    {
        try
        {
            _load(binding);
        }
        catch (DllNotFoundException failure) when (failure.Message.Contains(UnusedVersion, StringComparison.Ordinal))
        {
            byte[] image = File.ReadAllBytes(binding);
            if (!ElfVersionNeeds.TryMakeOptional(image, UnusedVersion))
            {
                throw;
            }

            // The copy finds libtorch, and TorchSharp later finds the copy, among the loaded libraries by their sonames.
            DirectoryInfo privateFolder = Directory.CreateTempSubdirectory("mimovae-");
            try
            {
                string copy = Path.Combine(privateFolder.FullName, Path.GetFileName(binding));
                File.WriteAllBytes(copy, image);
                _load(copy);
            }
            finally
            {
                privateFolder.Delete(recursive: true);
            }
        }
    }

    private string? Find(string library) =>
        folders.Select(folder => Path.Combine(folder, _platform.FileName(library))).FirstOrDefault(File.Exists);
}
