using System.Diagnostics;
using System.Threading.Channels;

namespace MimoVae.Samples.Tests;

/// <summary>A program that runs for the length of a test.</summary>
internal sealed class ChildProcess : IDisposable
{
    private readonly Channel<string> _lines = Channel.CreateUnbounded<string>();
    private readonly Process _process;

    public ChildProcess(string path, IEnumerable<string> arguments)
    {
        _process = Process.Start(new ProcessStartInfo(path, arguments) { RedirectStandardOutput = true, RedirectStandardError = true });
        _process.OutputDataReceived += (_, line) => _lines.Writer.TryWrite(line.Data);
        _process.ErrorDataReceived += (_, line) => _lines.Writer.TryWrite(line.Data);
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    /// <summary>Waits for a line of either output that holds the text, and gives what follows it.</summary>
    public async Task<string> AwaitLineAsync(string text, CancellationToken cancellation)
    {
        List<string> seen = [];

        // Each of the two outputs ends with a null.
        while (seen.Count(line => line is null) < 2)
        {
            seen.Add(await _lines.Reader.ReadAsync(cancellation));
            if (seen[^1]?.Split(text) is [_, var rest])
            {
                return rest;
            }
        }

        throw new InvalidOperationException($"The program ended before it wrote '{text}':\n{string.Join('\n', seen)}");
    }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.WaitForExit(TimeSpan.FromSeconds(10));
        _process.Dispose();
    }
}
