using System.Net;
using System.Net.Sockets;

namespace MimoVae.IO;

/// <summary>One TCP connection to a source. Closing the stream breaks it off at once, from any thread.</summary>
internal sealed class Connection : IDisposable
{
    private static readonly TimeSpan ConnectingTimeout = TimeSpan.FromSeconds(5);

    // A peer that has vanished without a word is noticed after 5 + 5 · 2 seconds of silence.
    private const int IdleSeconds = 5;
    private const int Probes = 5;
    private const int SecondsBetweenProbes = 2;

    private readonly Socket _socket;
    private readonly NetworkStream _stream;
    private readonly CancellationTokenRegistration _onClose;

    private Connection(Socket socket, CancellationToken cancellation)
    {
        _socket = socket;
        _stream = new NetworkStream(socket);
        Bytes = new ByteWindow(_stream, cancellation);
        _onClose = cancellation.Register(HangUp);
    }

    public ByteWindow Bytes { get; }

    /// <summary>What is sent before hanging up.</summary>
    public byte[] Farewell { get; set; } = [];

    /// <param name="peer">The source.</param>
    /// <param name="timeout">The silence after which a read fails; infinite for none.</param>
    /// <param name="cancellation">Set when the stream is closed.</param>
    public static Connection Open(DnsEndPoint peer, TimeSpan timeout, CancellationToken cancellation)
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
            limit.CancelAfter(ConnectingTimeout);
            socket.ConnectAsync(peer, limit.Token).AsTask().GetAwaiter().GetResult();
            socket.ReceiveTimeout = int.CreateSaturating(Math.Ceiling(timeout.TotalMilliseconds));
            socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveTime, IdleSeconds);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveInterval, SecondsBetweenProbes);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveRetryCount, Probes);
            return new Connection(socket, cancellation);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            socket.Dispose();
            throw new SocketException((int)SocketError.TimedOut);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    public void Send(ReadOnlySpan<byte> request) => _stream.Write(request);

    /// <summary>Whether a byte, or the end, arrives within this time.</summary>
    public bool HasDataWithin(TimeSpan time) => _socket.Poll(time, SelectMode.SelectRead);

    public void Dispose()
    {
        _onClose.Dispose();
        HangUp();
        _stream.Dispose();
        Bytes.Dispose();
    }

    private void HangUp()
    {
        try
        {
            _socket.Send(Farewell);
            _socket.Shutdown(SocketShutdown.Both);
        }
        catch (Exception failure) when (failure is SocketException or ObjectDisposedException)
        {
            // The connection is gone already.
        }

        _socket.Dispose();
    }
}
