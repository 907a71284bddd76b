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
