using Microsoft.Extensions.Logging;

namespace MimoVae.Cli;

/// <summary>Sends the library's log to the terminal, above any progress bar.</summary>
internal sealed class TerminalLogging(Terminal terminal, LogLevel lowest) : ILoggerFactory, ILogger
{
    public ILogger CreateLogger(string categoryName) => this;

    public bool IsEnabled(LogLevel logLevel) => logLevel >= lowest;

    public void Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
    {
        if (logLevel >= LogLevel.Warning)
        {
            terminal.Warn(formatter(state, exception));
        }
        else if (IsEnabled(logLevel))
        {
            terminal.Note(formatter(state, exception));
        }
    }

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public void AddProvider(ILoggerProvider provider) => throw new NotSupportedException();

    public void Dispose()
    {
    }
}
