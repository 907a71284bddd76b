using MimoVae.Models;
using TorchSharp;

namespace MimoVae.Training.Tests;

[SetUpFixture]
public sealed class TorchSetUp
{
    [OneTimeSetUp]
    public void Load()
    {
        LibTorch.Load();

        // The tests' tensors are too small to gain from threads, which stall when other test projects share the cores.
        torch.set_num_threads(1);
    }
}
