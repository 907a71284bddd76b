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

    private const string ClosedInOrder = "the sender closed it";

    /// <summary>Returns if the sender closed its last useful connection in order, and did not come back.</summary>
    /// <exception cref="IOException">No connection brought anything, or the last that did broke.</exception>
    public void Run(Action<Connection> converse)
    {
        Stopwatch? outage = null;
        string firstProblem = "";
        int pause = FirstPauseMilliseconds;
        while (true)
        {
            long before = feed.Count;
            string problem = Attempt(converse);

            // An outage lasts until something arrives, since a port can accept connections with nothing behind it.
            if (outage is null || feed.Count > before)
            {
                outage = Stopwatch.StartNew();
                firstProblem = problem;
                pause = FirstPauseMilliseconds;
                Announce(problem);
            }

            if (retryFor != Timeout.InfiniteTimeSpan && outage.Elapsed >= retryFor)
            {
                break;
            }

            feed.Cancellation.WaitHandle.WaitOne(pause);
            pause = Math.Min(2 * pause, LongestPauseMilliseconds);
        }

        if (firstProblem != ClosedInOrder || feed.Count == 0)
        {
            string cause = firstProblem == ClosedInOrder ? "it sent no whole capture" : firstProblem;
            throw new IOException(
                $"Gave up on '{feed.Log.Source}': {cause}. Check the address, that the sender runs, "
                + "and that no other program is connected to it. --retry waits longer.");
        }
    }

    /// <summary>Holds one conversation, and says how it ended.</summary>
    private string Attempt(Action<Connection> converse)
    {
        string problem = ClosedInOrder;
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
