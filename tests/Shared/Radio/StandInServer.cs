using System.Net;
using System.Net.Sockets;
using System.Text;

namespace MimoVae.Tests;

/// <summary>A server on loopback that plays one script for each connection. It then hangs up on any further ones.</summary>
internal sealed class StandInServer : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, port: 0);
    private readonly TaskCompletionSource _played = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public StandInServer(params Action<Peer>[] scripts)
    {
        _listener.Start();
        Port = ((IPEndPoint)_listener.LocalEndpoint).Port;
        new Thread(() => Serve(scripts)) { IsBackground = true }.Start();
    }

    public int Port { get; }

    public string Tcp => $"tcp://127.0.0.1:{Port}";

    public string Kraken => $"kraken://127.0.0.1:{Port}";

    /// <summary>Completes when all scripts have run, and fails if the client broke the protocol.</summary>
    public Task Played => _played.Task;

    public void Dispose() => _listener.Dispose();

    private void Serve(Action<Peer>[] scripts)
    {
        try
        {
            foreach (Action<Peer> script in scripts)
            {
                using Socket socket = _listener.AcceptSocket();
                socket.NoDelay = true;
                script(new Peer(socket));
            }

            _played.SetResult();
            while (true)
            {
                _listener.AcceptSocket().Dispose();
            }
        }
        catch (Exception failure)
        {
            _played.TrySetException(failure);
        }
    }
}

/// <summary>The server's end of one connection.</summary>
internal sealed class Peer(Socket socket)
{
    private bool _hasReplied;

    public void Send(ReadOnlySpan<byte> bytes) => socket.Send(bytes);

    /// <summary>Sends in pieces of 1 to 700 bytes, which split headers and numbers.</summary>
    public void SendInPieces(byte[] bytes)
    {
        var random = new Random(bytes.Length);
        for (int sent = 0; sent < bytes.Length;)
        {
            sent += socket.Send(bytes, sent, Math.Min(random.Next(1, 700), bytes.Length - sent), SocketFlags.None);
            Thread.Yield();
        }
    }

    /// <summary>Answers each of KrakenSDR's requests with one reply.</summary>
    public void Reply(params IEnumerable<byte[]> replies)
    {
        foreach (byte[] reply in replies)
        {
            AwaitRequest();
            SendInPieces(reply);
        }
    }

    public void AwaitRequest()
    {
        Expect(_hasReplied ? "IQDownload" : "streaming");
        _hasReplied = true;
    }

    /// <summary>The text must come alone: a request that did not wait for its reply would show here.</summary>
    public void Expect(string text)
    {
        var buffer = new byte[64];
        string received = Encoding.ASCII.GetString(buffer, 0, socket.Receive(buffer));
        if (received != text)
        {
            throw new InvalidOperationException($"The client sent '{received}' in place of '{text}'.");
        }
    }

    /// <summary>Breaks the connection, so that the client sees a reset and no orderly end.</summary>
    public void Reset() => socket.Close(timeout: 0);
}
