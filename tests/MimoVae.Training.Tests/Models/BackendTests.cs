using MimoVae.Models;
using TorchSharp;

namespace MimoVae.Training.Tests;

public sealed class BackendTests
{
    [Test]
    public void A_missing_back_end_names_the_package_to_add()
    {
        using var folder = new TemporaryFolder();

        Assert.That(() => new NativeBackend([folder.Path]).Load(), Throws.TypeOf<NotSupportedException>().With.Message.Contains("dotnet add package libtorch-cpu-"));
    }

    [Test]
    [Platform("Linux")]
    public void A_back_end_that_does_not_load_gives_the_true_cause()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder.File("libtorch_cpu.so"), "cut short");
        File.WriteAllText(folder.File("libLibTorchSharp.so"), "cut short");

        Assert.That(() => new NativeBackend([folder.Path]).Load(), Throws.TypeOf<NotSupportedException>().With.Message.Contains("does not load").And.Message.Contains("libtorch_cpu.so"));
    }

    [Test]
    public void On_macOS_each_library_is_loaded_after_those_that_it_needs()
    {
        // The binaries' own imports. Their search paths name folders of the machine that built them.
        var needs = new Dictionary<string, string[]>
        {
            ["libomp.dylib"] = [],
            ["libc10.dylib"] = [],
            ["libtorch_cpu.dylib"] = ["libc10.dylib", "libomp.dylib"],
            ["libtorch.dylib"] = ["libtorch_cpu.dylib", "libc10.dylib"],
            ["libLibTorchSharp.dylib"] = ["libc10.dylib", "libtorch.dylib", "libtorch_cpu.dylib"],
        };
        using var folder = new TemporaryFolder();
        needs.Keys.ToList().ForEach(name => File.WriteAllText(folder.File(name), ""));
        var loaded = new List<string>();

        nint handle = new NativeBackend([folder.Path], new HostPlatform("osx", "arm64"), Load).Load();
        Assert.That(loaded, Is.EquivalentTo(needs.Keys));
        Assert.That(loaded[(int)handle - 1], Is.EqualTo("libtorch_cpu.dylib"));

        nint Load(string path)
        {
            Assert.That(needs[Path.GetFileName(path)], Is.SubsetOf(loaded), path);
            loaded.Add(Path.GetFileName(path));
            return loaded.Count;
        }
    }

    [TestCase("win", "arm64", "Visual C++ Redistributable.*vc_redist.arm64.exe")]
    [TestCase("linux", "x64", "glibc 2.34 and the libstdc.. of GCC 12")]
    [TestCase("osx", "arm64", "macOS 15")]
    public void A_failure_to_load_says_what_the_system_needs(string system, string architecture, string need)
    {
        var platform = new HostPlatform(system, architecture);
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder.File(platform.FileName("torch_cpu")), "");
        File.WriteAllText(folder.File(platform.FileName("LibTorchSharp")), "");
        var backend = new NativeBackend([folder.Path], platform, _ => throw new DllNotFoundException());

        Assert.That(() => backend.Load(), Throws.TypeOf<NotSupportedException>().With.Message.Match(need.Replace("++", @"\+\+")));
    }

    [Test]
    public void A_script_finds_libtorch_in_the_package_cache_that_TorchSharp_came_from()
    {
        using var cache = new TemporaryFolder();
        var platform = new HostPlatform("win", "x64");
        string Native(string package, string version) => Path.Combine(cache.Path, package, version, "runtimes", "win-x64", "native");

        string[] folders = NativeBackend.PackageFolders(cache.File("torchsharp/0.107.0/lib/net8.0/TorchSharp.dll"), platform);
        Assert.That(folders, Is.EqualTo(new[] { Native("torchsharp", "0.107.0"), Native("libtorch-cpu-win-x64", "2.10.0") }));
        Assert.That(NativeBackend.PackageFolders(cache.File("app/bin/Debug/net10.0/TorchSharp.dll"), platform), Is.Empty);
    }

    [Test]
    public void Making_a_version_optional_changes_one_flag_of_the_binding()
    {
        byte[] original = File.ReadAllBytes(Path.Combine(AppContext.BaseDirectory, "runtimes", "linux-x64", "native", "libLibTorchSharp.so")), image = [.. original];

        Assert.That(ElfVersionNeeds.TryMakeOptional(image, "GLIBCXX_9.9"), Is.False);
        Assert.That(ElfVersionNeeds.TryMakeOptional(image, "GLIBCXX_3.4.32"), Is.True);
        Assert.That(image.Zip(original).Where(pair => pair.First != pair.Second), Is.EqualTo(new[] { ((byte)2, (byte)0) }));
    }

    [Test]
    public void Without_a_GPU_CUDA_says_what_to_install_and_auto_takes_the_processor()
    {
        if (LibTorch.IsCudaAvailable)
        {
            Assert.Ignore("This machine has a GPU.");
        }

        Assert.That(LibTorch.GetDevice(ComputeDevice.Auto).type, Is.EqualTo(DeviceType.CPU));
        Assert.That(() => Small.Brief.WithDevice(ComputeDevice.Cuda).Train(Small.Captures), Throws.TypeOf<NotSupportedException>().With.Message.Match("TorchSharp-cuda-|nvidia-smi"));
    }
}
