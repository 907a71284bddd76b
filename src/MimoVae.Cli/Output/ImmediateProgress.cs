namespace MimoVae.Cli;

/// <summary>Reports on the working thread. <see cref="Progress{T}"/> would post to the thread pool, out of order and after the end.</summary>
internal sealed class ImmediateProgress<T>(Action<T> report) : IProgress<T>
{
    public void Report(T value) => report(value);
}
