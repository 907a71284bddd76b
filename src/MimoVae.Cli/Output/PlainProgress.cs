namespace MimoVae.Cli;

/// <summary>Progress for a log file: nothing for short work, and then a line at growing intervals.</summary>
internal sealed class PlainProgress(string activity, Action<string> write, TimeProvider clock)
{
    private const double FirstSeconds = 2;
    private const double ShortestIntervalSeconds = 5;
    private const double LongestIntervalSeconds = 600;

    /// <summary>The interval between two lines, as a share of the time so far.</summary>
    private const double IntervalShare = 0.25;

    private readonly long _start = clock.GetTimestamp();
    private double _nextSeconds = FirstSeconds;

    public void Report(double fraction)
    {
        double seconds = clock.GetElapsedTime(_start).TotalSeconds;
        if (seconds >= _nextSeconds && fraction is > 0 and < 1)
        {
            _nextSeconds = seconds + Math.Clamp(IntervalShare * seconds, ShortestIntervalSeconds, LongestIntervalSeconds);
            double secondsLeft = seconds * (1 - fraction) / fraction;
            write($"{activity}: {100 * fraction:F0}%, about {Describe(secondsLeft)} left");
        }
    }

    /// <summary>A time in the smallest unit that needs no more than two digits.</summary>
    private static string Describe(double seconds) => seconds switch
    {
        < 100 => $"{Math.Max(1, seconds):F0} s",
        < 100 * 60 => $"{seconds / 60:F0} min",
        _ => $"{seconds / 3600:F1} h",
    };
}
