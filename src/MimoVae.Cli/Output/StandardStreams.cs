using System.Runtime.InteropServices;

namespace MimoVae.Cli;

/// <summary>The process's own standard input and output, as a stream of captures needs them.</summary>
internal static class StandardStreams
{
    private const int OutputDescriptor = 1;

    /// <summary>POLLERR and POLLHUP, which have these values on Linux and on macOS.</summary>
    private const short ErrorOrHangUp = 0x8 | 0x10;

    public static Stream OpenInput() => Console.IsInputRedirected
        ? Console.OpenStandardInput()
        : throw new ArgumentException(
            "The input - reads samples from a pipe, and standard input is a terminal. Pipe them in, or name a file.");

    /// <summary>
    /// Whether the program that reads our output has gone, as head does. .NET ignores the failed writes, so an endless
    /// stream would otherwise go on for nobody. On Windows this is never known.
    /// </summary>
    public static bool IsOutputClosed()
    {
        var request = new PollRequest { Descriptor = OutputDescriptor };
        return !OperatingSystem.IsWindows()
            && Poll(ref request, count: 1, timeout: 0) > 0
            && (request.Found & ErrorOrHangUp) != 0;
    }

    [DllImport("libc", EntryPoint = "poll")]
    private static extern int Poll(ref PollRequest request, nuint count, int timeout);

    [StructLayout(LayoutKind.Sequential)]
    private struct PollRequest
    {
        public int Descriptor;
        public short Wanted;
        public short Found;
    }
}
