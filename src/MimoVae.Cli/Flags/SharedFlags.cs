using System.CommandLine;
using MimoVae.Channels;
using MimoVae.Models;

namespace MimoVae.Cli;

/// <summary>Single flags that several commands spell alike.</summary>
internal static class SharedFlags
{
    public static Option<UserCount?> Users(this Command command, string otherwise) =>
        command.Flag("--users", "K|MIN:MAX", $"The number of users in a capture, or its range, such as 0:5. {otherwise}", FlagValues.Users);

    public static Option<int?> Seed(this Command command) => command.Whole("--seed", "The seed of everything random. Default: 1.", int.MinValue);

    public static Option<int?> Threads(this Command command) => command.Whole("--threads", "The most threads to use. Default: all cores.");

    public static Option<ComputeDevice?> Device(this Command command, string description) =>
        command.Choice<ComputeDevice?>("--device", description, ("cpu", ComputeDevice.Cpu), ("cuda", ComputeDevice.Cuda), ("auto", ComputeDevice.Auto));

    public static ArgumentException MissingUsers() => new("Give the number of users, such as --users 3, or its range, such as --users 0:5.");

    /// <summary>Loads libtorch and limits its threads. Only the commands that need libtorch call this.</summary>
    public static void LimitTorchThreads(int? threads)
    {
        if (threads is { } count)
        {
            LibTorch.Load();
            TorchSharp.torch.set_num_threads(Math.Min(count, Environment.ProcessorCount));
        }
    }

    /// <summary>Refuses, before any work is done, an output that is a folder, another output, or one of the inputs.</summary>
    public static void CheckOutputs(IEnumerable<string?> inputs, params string?[] outputs)
    {
        HashSet<string> taken = [.. inputs.OfType<string>().Select(Identity)];
        foreach (string output in outputs.OfType<string>())
        {
            if (Directory.Exists(output) || Path.EndsInDirectorySeparator(output))
            {
                throw new ArgumentException($"'{output}' is a folder. Give the name of a file to write.");
            }

            if (!taken.Add(Identity(output)))
            {
                throw new ArgumentException($"'{output}' is named twice, so writing it would destroy an input or another output. Give it another name.");
            }
        }

        static string Identity(string path) => (File.Exists(path) ? File.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName : null) ?? Path.GetFullPath(path);
    }
}
