using MimoVae.Channels;

namespace MimoVae.Fuzz;

/// <summary>
/// Feeds one parser mutated files. Anything but success or a format error is a finding, and so is a slow or greedy read.
/// </summary>
internal static class Campaign
{
    private const long MostAllocated = 1 << 29;

    private static readonly TimeSpan Slow = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Hang = TimeSpan.FromMinutes(5);

    private static TimeSpan ProcessorTime => Environment.CpuUsage.TotalTime;

    public static int Run(Target target, int count, string folder)
    {
        var findings = new HashSet<string>();
        int refused = 0;
        TimeSpan slowest = TimeSpan.Zero;
        TimeSpan start = ProcessorTime;
        using var watchdog = new Timer(_ => Environment.FailFast($"{target.Name} hangs on a case file in {folder}."));

        // A seed that does not parse would make every mutation of it pass for the wrong reason.
        foreach (Seed seed in target.Seeds)
        {
            target.Read(Write(target, seed, seed.Bytes, folder));
        }

        for (int index = 0; index < count; index++)
        {
            Seed seed = target.Seeds[index % target.Seeds.Length];
            string path = Write(target, seed, Mutator.Mutate(seed.Bytes, new Random(index)), folder);
            watchdog.Change(Hang, Timeout.InfiniteTimeSpan);
            TimeSpan before = ProcessorTime;
            (bool wasRefused, string finding) = Try(target, path);
            TimeSpan time = ProcessorTime - before;

            refused += wasRefused ? 1 : 0;
            slowest = time > slowest ? time : slowest;
            finding ??= time > Slow ? $"took {time.TotalSeconds:F0} s" : null;
            if (finding is not null && findings.Add(finding))
            {
                string kept = $"{target.Name}-{index}-{seed.Name}";
                File.Copy(path, Path.Combine(folder, kept));
                Console.WriteLine($"  {kept}: {finding}");
            }
        }

        Console.WriteLine(
            $"{target.Name,-20} {count} files, {refused} refused, {findings.Count} findings, "
            + $"slowest {slowest.TotalMilliseconds:F0} ms, {(ProcessorTime - start).TotalSeconds:F0} s in all");
        return findings.Count;
    }

    private static (bool Refused, string Finding) Try(Target target, string path)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        try
        {
            // A whole read makes garbage in proportion to its data; the heap's cap bounds what it keeps.
            target.Read(path);
            return (false, null);
        }
        catch (MimoVaeFormatException failure) when (failure.GetBaseException() is not OutOfMemoryException)
        {
            bool greedy = GC.GetAllocatedBytesForCurrentThread() - before > MostAllocated;
            return (true, greedy ? $"allocated over {MostAllocated >> 20} MiB from {Path.GetFileName(path)}" : null);
        }
        catch (Exception failure)
        {
            Exception cause = failure.GetBaseException();
            IEnumerable<string> frames =
                cause.StackTrace.Split('\n').Where(frame => !frame.Contains("at System.", StringComparison.Ordinal));
            return (false, cause.GetType().Name + string.Concat(frames.Take(2)));
        }
    }

    private static string Write(Target target, Seed seed, byte[] bytes, string folder)
    {
        // Overwriting in place spares the file system a flush on every case.
        string path = Path.Combine(folder, $"case{seed.Extensions}");
        using var stream =
            new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
        stream.Write(target.Repair?.Invoke(bytes) ?? bytes);
        stream.SetLength(stream.Position);
        return path;
    }
}
