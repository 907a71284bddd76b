using MimoVae.Channels;

namespace MimoVae.Cli;

/// <summary>Checks the receiver while a command reads the captures for its own work.</summary>
internal sealed class HealthWarnings(Terminal terminal, Func<ReceiverFault, bool> isCovered)
{
    private bool _hasWarned;

    /// <summary>The same captures, with a warning for each fault at their end, however often they are read.</summary>
    public IEnumerable<Capture> Watch(IEnumerable<Capture> captures)
    {
        ReceiverHealth? health = _hasWarned ? null : new ReceiverHealth();
        foreach (Capture capture in captures)
        {
            health?.Add(capture);
            yield return capture;
        }

        if (health is not null)
        {
            _hasWarned = true;
            terminal.Warn(health, isCovered);
        }
    }
}
