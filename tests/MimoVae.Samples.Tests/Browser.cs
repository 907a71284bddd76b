using System.Net.WebSockets;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace MimoVae.Samples.Tests;

/// <summary>One tab of headless Chromium, driven through its DevTools protocol.</summary>
internal sealed class Browser : IDisposable
{
    private static readonly string[] s_names = ["chromium", "chromium-browser", "google-chrome", "chrome", "chrome.exe"];

    private static readonly string[] s_flags =
    [
        "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
        "--disable-component-update", "--disable-sync", "--no-proxy-server", "--remote-debugging-port=0",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ];

    private readonly TemporaryFolder _profile = new();
    private readonly ClientWebSocket _socket = new() { Options = { Proxy = null } };
    private readonly ChildProcess _process;
    private string _session;
    private int _lastId;

    private Browser(string path)
    {
        // Chromium's sandbox does not start under root.
        string[] sandbox = Environment.IsPrivilegedProcess ? ["--no-sandbox"] : [];
        _process = new ChildProcess(path, [.. s_flags, .. sandbox, $"--user-data-dir={_profile.Path}", "about:blank"]);
    }

    /// <summary>Starts the browser that MIMOVAE_CHROMIUM names, or one on the PATH. Skips the calling test if there is none.</summary>
    public static async Task<Browser> StartAsync(CancellationToken cancellation)
    {
        IEnumerable<string> candidates =
            from folder in (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            from name in s_names
            select Path.Combine(folder, name);
        string path = Environment.GetEnvironmentVariable("MIMOVAE_CHROMIUM") ?? candidates.FirstOrDefault(File.Exists);
        if (path is null)
        {
            Assert.Ignore("Chromium is absent: put it on the PATH, or set MIMOVAE_CHROMIUM.");
        }

        var browser = new Browser(path);
        try
        {
            string address = await browser._process.AwaitLineAsync("DevTools listening on ", cancellation);
            await browser._socket.ConnectAsync(new Uri(address), cancellation);
            JsonNode tab = await browser.CallAsync("Target.createTarget", new { url = "about:blank" }, cancellation);
            JsonNode session = await browser.CallAsync("Target.attachToTarget", new { targetId = (string)tab["targetId"], flatten = true }, cancellation);
            browser._session = (string)session["sessionId"];
            return browser;
        }
        catch
        {
            browser.Dispose();
            throw;
        }
    }

    public async Task OpenAsync(string url, CancellationToken cancellation)
    {
        await CallAsync("Emulation.setDeviceMetricsOverride", new { width = 1000, height = 580, deviceScaleFactor = 1, mobile = false }, cancellation);
        await CallAsync("Page.navigate", new { url }, cancellation);
    }

    /// <summary>Evaluates JavaScript in the page again and again, until it gives neither false nor nothing.</summary>
    public async Task<JsonNode> AwaitAsync(string expression, CancellationToken cancellation)
    {
        while (true)
        {
            JsonNode answer = await CallAsync("Runtime.evaluate", new { expression, returnByValue = true }, cancellation);
            if (answer["result"]["value"] is { } value && value.GetValueKind() != JsonValueKind.False)
            {
                return value;
            }

            await Task.Delay(100, cancellation);
        }
    }

    public async Task<byte[]> ScreenshotAsync(CancellationToken cancellation) =>
        Convert.FromBase64String((string)(await CallAsync("Page.captureScreenshot", new { }, cancellation))["data"]);

    public void Dispose()
    {
        _socket.Dispose();
        _process.Dispose();
        try
        {
            _profile.Dispose();
        }
        catch (IOException)
        {
            // One of the browser's helpers may write to the profile while it dies.
        }
    }

    private async Task<JsonNode> CallAsync(string method, object parameters, CancellationToken cancellation)
    {
        int id = ++_lastId;
        var request = new JsonObject { ["id"] = id, ["method"] = method, ["params"] = JsonSerializer.SerializeToNode(parameters) };
        if (_session is not null)
        {
            request["sessionId"] = _session;
        }

        await _socket.SendAsync(JsonSerializer.SerializeToUtf8Bytes(request), WebSocketMessageType.Text, endOfMessage: true, cancellation);
        while (true)
        {
            using Stream message = WebSocketStream.CreateReadableMessageStream(_socket);
            JsonNode reply = await JsonNode.ParseAsync(message, cancellationToken: cancellation);
            if ((int?)reply["id"] == id)
            {
                return reply["result"] ?? throw new InvalidOperationException($"{method} failed: {reply["error"]}");
            }
        }
    }
}
