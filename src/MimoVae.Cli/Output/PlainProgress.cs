namespace MimoVae.Cli;

/// <summary>Progress for a log file: nothing for short work, and then a line at growing intervals.</summary>
internal sealed class PlainProgress(string activity, Action<string> write, TimeProvider clock)
{
    private readonly long _start = clock.GetTimestamp();
    private TimeSpan _next = TimeSpan.FromSeconds(2);

    public void Report(double fraction)
    {
        TimeSpan elapsed = clock.GetElapsedTime(_start);
        if (elapsed >= _next && fraction is > 0 and < 1)
        {
            _next = elapsed + TimeSpan.FromSeconds(Math.Clamp(elapsed.TotalSeconds / 4, 5, 600));
            double left = elapsed.TotalSeconds * (1 - fraction) / fraction;
            write($"{activity}: {100 * fraction:F0}%, about {(left < 100 ? $"{Math.Max(1, left):F0} s" : left < 6000 ? $"{left / 60:F0} min" : $"{left / 3600:F1} h")} left");
        }
    }
}
