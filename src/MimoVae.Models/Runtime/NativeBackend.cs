using System.Runtime.InteropServices;

namespace MimoVae.Models;

/// <summary>The native files of libtorch and TorchSharp in an app's folders. It makes no TorchSharp call.</summary>
internal sealed class NativeBackend(IReadOnlyList<string> folders)
{
    private const string LibTorchVersion = "2.10.0";
    private const string TorchSharpVersion = "0.107.0";

    /// <summary>The one symbol at this version is a marker that nothing calls, so older C++ runtimes serve as well.</summary>
    private const string UnusedVersion = "GLIBCXX_3.4.32";

    public static NativeBackend OfThisApp { get; } = new(
    [
        .. (AppContext.GetData("NATIVE_DLL_SEARCH_DIRECTORIES") as string ?? "").Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries),
        AppContext.BaseDirectory,
        Path.Combine(AppContext.BaseDirectory, "runtimes", Platform, "native"),
    ]);

    private static string Platform =>
        (OperatingSystem.IsWindows() ? "win" : OperatingSystem.IsMacOS() ? "osx" : "linux") + "-" + RuntimeInformation.ProcessArchitecture.ToString().ToLowerInvariant();

    private static bool HasCudaPackage => Platform is "linux-x64" or "win-x64";

    private static string CudaPackage => OperatingSystem.IsWindows() ? "TorchSharp-cuda-windows" : "TorchSharp-cuda-linux";

    /// <summary>Loads libtorch and TorchSharp's binding to it, and returns the handle of libtorch's CPU library.</summary>
    public nint Load()
    {
        if (Find("torch_cpu") is not { } torchCpu || Find("LibTorchSharp") is not { } binding)
        {
            throw new NotSupportedException(Platform is "linux-x64" or "win-x64" or "win-arm64" or "osx-arm64"
                ? "Training and TorchSharp inference need libtorch, which this app does not have. Add it to the executable project: "
                    + $"'dotnet add package libtorch-cpu-{Platform} --version {LibTorchVersion}'"
                    + (HasCudaPackage ? $", or for an NVIDIA GPU 'dotnet add package {CudaPackage} --version {TorchSharpVersion}'." : ".")
                : $"libtorch is not packaged for {Platform}. Train on linux-x64, win-x64, win-arm64 or osx-arm64; a Compact model then runs here without libtorch.");
        }

        try
        {
            // libtorch asks for these two by a name or a path that its packages do not have, but finds them once they are loaded.
            if (Find(OperatingSystem.IsMacOS() ? "omp" : "nvrtc-builtins") is { } companion)
            {
                NativeLibrary.TryLoad(companion, out _);
            }

            nint handle = NativeLibrary.Load(torchCpu);
            LoadBinding(binding);
            return handle;
        }
        catch (Exception failure) when (failure is DllNotFoundException or BadImageFormatException or IOException or UnauthorizedAccessException)
        {
            throw new NotSupportedException(
                $"libtorch is in '{Path.GetDirectoryName(torchCpu)}' but does not load. Check that it is libtorch-cpu-{Platform} {LibTorchVersion}{(HasCudaPackage ? $" or {CudaPackage} {TorchSharpVersion}" : "")}, "
                + $"and that the system has the libraries named here: {failure.Message}",
                failure);
        }
    }

    public string ExplainMissingCuda() => !HasCudaPackage ? $"CUDA was asked for, but libtorch has no CUDA back end for {Platform}. Choose the CPU."
        : Find("torch_cuda") is null
        ? $"CUDA was asked for, but this app has only libtorch's CPU back end. Reference the package {CudaPackage} {TorchSharpVersion} in place of libtorch-cpu-{Platform} "
            + "(in MimoVae's own source, build with -p:TorchBackend=cuda), or choose the CPU."
        : "CUDA was asked for, but no GPU answers. Check that 'nvidia-smi' lists one and that its driver is current, or choose the CPU.";

    private void LoadBinding(string binding)
    {
        try
        {
            NativeLibrary.Load(binding);
        }
        catch (DllNotFoundException failure) when (failure.Message.Contains(UnusedVersion, StringComparison.Ordinal) && Find("torch") is not null)
        {
            byte[] image = File.ReadAllBytes(binding);
            if (!ElfVersionNeeds.TryMakeOptional(image, UnusedVersion))
            {
                throw;
            }

            // The copy finds libtorch, and TorchSharp later finds the copy, among the loaded libraries by their sonames.
            NativeLibrary.Load(Find("torch")!);
            DirectoryInfo privateFolder = Directory.CreateTempSubdirectory("mimovae-");
            try
            {
                string copy = Path.Combine(privateFolder.FullName, Path.GetFileName(binding));
                File.WriteAllBytes(copy, image);
                NativeLibrary.Load(copy);
            }
            finally
            {
                privateFolder.Delete(recursive: true);
            }
        }
    }

    private string? Find(string library)
    {
        string file = OperatingSystem.IsWindows() ? $"{library}.dll" : OperatingSystem.IsMacOS() ? $"lib{library}.dylib" : $"lib{library}.so";
        return folders.Select(folder => Path.Combine(folder, file)).FirstOrDefault(File.Exists);
    }
}
