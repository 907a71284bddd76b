using MimoVae.Channels;

namespace MimoVae.Fuzz;

/// <summary>Feeds one parser mutated files. Anything but success or a format error is a finding, and so is a slow or greedy read.</summary>
internal static class Campaign
{
    private const long MostAllocated = 1 << 29;

    private static readonly TimeSpan Slow = TimeSpan.FromSeconds(1), Hang = TimeSpan.FromMinutes(5);

    public static int Run(Target target, int count, string folder)
    {
        var findings = new HashSet<string>();
        int refused = 0;
        TimeSpan slowest = default, start = Environment.CpuUsage.TotalTime;
        using var watchdog = new Timer(_ => Environment.FailFast($"{target.Name} hangs on a case file in {folder}."));

        // A seed that does not parse would make every mutation of it pass for the wrong reason.
        Array.ForEach(target.Seeds, seed => target.Read(Write(seed, seed.Bytes)));
        for (int index = 0; index < count; index++)
        {
            Seed seed = target.Seeds[index % target.Seeds.Length];
            string path = Write(seed, Mutator.Mutate(seed.Bytes, new Random(index))), finding = null;
            watchdog.Change(Hang, Timeout.InfiniteTimeSpan);
            (TimeSpan before, long allocated) = (Environment.CpuUsage.TotalTime, GC.GetAllocatedBytesForCurrentThread());
            try
            {
                target.Read(path);

                // A whole read makes garbage in proportion to its data; the heap's cap bounds what it keeps.
                allocated = GC.GetAllocatedBytesForCurrentThread();
            }
            catch (MimoVaeFormatException failure) when (failure.GetBaseException() is not OutOfMemoryException)
            {
                refused++;
            }
            catch (Exception failure)
            {
                Exception cause = failure.GetBaseException();
                finding = cause.GetType().Name + string.Concat(cause.StackTrace.Split('\n').Where(frame => !frame.Contains("at System.", StringComparison.Ordinal)).Take(2));
            }

            TimeSpan time = Environment.CpuUsage.TotalTime - before;
            slowest = time > slowest ? time : slowest;
            finding ??= time > Slow ? $"took {time.TotalSeconds:F0} s" : GC.GetAllocatedBytesForCurrentThread() - allocated > MostAllocated ? $"allocated over {MostAllocated >> 20} MiB from {seed.Name}" : null;
            if (finding is not null && findings.Add(finding))
            {
                string kept = $"{target.Name}-{index}-{seed.Name}";
                File.Copy(path, Path.Combine(folder, kept));
                Console.WriteLine($"  {kept}: {finding}");
            }
        }

        Console.WriteLine($"{target.Name,-16} {count} files, {refused} refused, {findings.Count} findings, slowest {slowest.TotalMilliseconds:F0} ms, {(Environment.CpuUsage.TotalTime - start).TotalSeconds:F0} s in all");
        return findings.Count;

        string Write(Seed seed, byte[] bytes)
        {
            // Overwriting in place spares the file system a flush on every case.
            string path = Path.Combine(folder, $"case{Path.GetExtension(seed.Name)}");
            using var stream = new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
            stream.Write(target.Repair?.Invoke(bytes) ?? bytes);
            stream.SetLength(stream.Position);
            return path;
        }
    }
}
