using System.Diagnostics;
using MimoVae.Models;

namespace MimoVae.Benchmarks;

/// <summary>What a user with a GPU runs once: the tests that hold CUDA against the processor, then the benchmark.</summary>
internal static class CudaCheck
{
    private const string TestProject = "tests/MimoVae.Training.Tests";
    private const int CannotRun = 2;

    /// <summary>Returns the process's exit code, which is 0 only if the tests and the benchmark ran and passed.</summary>
    public static int Run(Func<int> benchmark)
    {
        // Without a GPU the tests would skip themselves, and a run of skipped tests counts as passed.
        try
        {
            _ = LibTorch.GetDevice(ComputeDevice.Cuda);
        }
        catch (NotSupportedException failure)
        {
            Console.Error.WriteLine($"Neither the CUDA tests nor the CUDA benchmark can run here. {failure.Message}");
            return CannotRun;
        }

        if (!Directory.Exists(TestProject))
        {
            Console.Error.WriteLine($"There is no {TestProject} here. Run this from the repository's top folder.");
            return CannotRun;
        }

        string[] arguments = ["test", TestProject, "-p:TorchBackend=cuda", "--filter", "FullyQualifiedName~CudaTests"];
        using var tests = Process.Start("dotnet", arguments);
        tests.WaitForExit();
        if (tests.ExitCode != 0)
        {
            Console.Error.WriteLine("The CUDA tests failed, so the benchmark was not run.");
            return tests.ExitCode;
        }

        int outcome = benchmark();
        Console.WriteLine();
        Console.WriteLine("The CUDA tests passed. On GPUs that have TF32, cuDNN's convolutions use it by default.");
        return outcome;
    }
}
