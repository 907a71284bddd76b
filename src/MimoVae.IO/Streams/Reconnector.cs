using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace MimoVae.IO;

/// <summary>Connects to a source again whenever the connection ends, until that has failed for too long.</summary>
/// <param name="peer">The source.</param>
/// <param name="feed">Where the conversation puts its captures.</param>
/// <param name="retryFor">How long to try; infinite for no limit.</param>
/// <param name="timeout">The silence after which a connection counts as broken; infinite for none.</param>
internal sealed class Reconnector(DnsEndPoint peer, CaptureFeed feed, TimeSpan retryFor, TimeSpan timeout)
{
    private const int FirstPauseMilliseconds = 50;
    private const int LongestPauseMilliseconds = 1000;

    /// <summary>Returns if the sender closed its last useful connection in order, and did not come back.</summary>
    /// <exception cref="IOException">No connection brought anything, or the last that did broke.</exception>
    public void Run(Action<Connection> converse)
    {
        Stopwatch? outage = null;
        string? firstProblem = null;
        int pause = FirstPauseMilliseconds;
        while (true)
        {
            long before = feed.Delivered;
            string? problem = Attempt(converse);

            // An outage lasts until a usable capture arrives, since a port can accept connections with nothing sound behind it.
            if (outage is null || feed.Delivered > before)
            {
                outage = Stopwatch.StartNew();
                firstProblem = problem;
                pause = FirstPauseMilliseconds;
                Announce(problem ?? "the sender closed it");
            }

            if (retryFor != Timeout.InfiniteTimeSpan && outage.Elapsed >= retryFor)
            {
                break;
            }

            feed.Cancellation.WaitHandle.WaitOne(pause);
            pause = Math.Min(2 * pause, LongestPauseMilliseconds);
        }

        if (firstProblem is not null || feed.Count == 0)
        {
            string cause = firstProblem ?? "it sent no whole capture";
            throw new IOException(
                $"Gave up on '{feed.Log.Source}': {cause}. Check the address, that the sender runs, "
                + "and that no other program is connected to it. --retry waits longer.");
        }
    }

    /// <summary>Holds one conversation, and says why it broke; null if the sender closed it in order.</summary>
    private string? Attempt(Action<Connection> converse)
    {
        string? problem = null;
        try
        {
            feed.Cancellation.ThrowIfCancellationRequested();
            using var connection = Connection.Open(peer, timeout, feed.Cancellation);
            converse(connection);
        }
        catch (Exception failure) when (failure is SocketException or IOException or ObjectDisposedException)
        {
            Exception cause = failure.GetBaseException();
            problem = cause is SocketException { SocketErrorCode: SocketError.TimedOut or SocketError.WouldBlock }
                ? "it did not answer in time"
                : cause.Message.TrimEnd('.').ToLowerInvariant();
        }

        feed.Cancellation.ThrowIfCancellationRequested();
        return problem;
    }

    private void Announce(string problem)
    {
        if (retryFor != TimeSpan.Zero)
        {
            string limit = retryFor < TimeSpan.Zero
                ? ""
                : FormattableString.Invariant($" for {retryFor.TotalSeconds:0.###} s");
            feed.Log.Warn("connection", $"No connection to '{feed.Log.Source}': {problem}. Trying again{limit}.");
        }
    }
}
