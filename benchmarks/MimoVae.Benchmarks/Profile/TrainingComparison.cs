using System.Diagnostics;
using MathNet.Numerics.Statistics;

namespace MimoVae.Benchmarks;

/// <summary>
/// Times default training on 20,000 standard captures with two builds of the tool, from the start of each process to its
/// end. The builds take turns on one file, so that a change in the machine's speed hits both alike.
/// </summary>
internal static class TrainingComparison
{
    private const string Tool = "mimovae.dll";

    /// <param name="otherFolder">Holds the other build's tool, such as a release's.</param>
    /// <param name="ownFolder">Holds this build's tool.</param>
    /// <param name="turns">How often each trains.</param>
    /// <returns>The exit code.</returns>
    public static int Print(string otherFolder, string ownFolder, int turns)
    {
        if (turns < 1 || !File.Exists(Path.Combine(otherFolder, Tool)) || !File.Exists(Path.Combine(ownFolder, Tool)))
        {
            Console.Error.WriteLine($"Give at least one turn, and two folders with {Tool}: dotnet build src/MimoVae.Cli -c Release -o FOLDER.");
            return 1;
        }

        DirectoryInfo scratch = Directory.CreateTempSubdirectory("mimovae-training-");
        try
        {
            string captures = Path.Combine(scratch.FullName, "traffic.npy");
            string[] train = ["train", captures, "--users", "3", "--out", Path.Combine(scratch.FullName, "cell.mimovae")];
            Time(otherFolder, ["simulate", "--count", "20000", "--snr", "-10:20", "--out", captures]);
            var ratios = new double[turns];
            for (int turn = 0; turn < turns; turn++)
            {
                double theirs = Time(otherFolder, train);
                double ours = Time(ownFolder, train);
                ratios[turn] = ours / theirs;
                Console.WriteLine($"the other build {theirs:F1} s, this one {ours:F1} s");
            }

            Console.WriteLine($"median ratio {ratios.Median():F3} on {Environment.ProcessorCount} core(s)");
            return 0;
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }

    /// <summary>Runs a build's tool, and returns the seconds that it took.</summary>
    private static double Time(string folder, string[] arguments)
    {
        var command = new ProcessStartInfo("dotnet", [Path.Combine(folder, Tool), .. arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        long start = Stopwatch.GetTimestamp();
        using Process tool = Process.Start(command)!;
        tool.BeginOutputReadLine();
        string messages = tool.StandardError.ReadToEnd();
        tool.WaitForExit();
        return tool.ExitCode == 0
            ? Stopwatch.GetElapsedTime(start).TotalSeconds
            : throw new InvalidOperationException($"The tool in '{folder}' failed: {messages}");
    }
}
