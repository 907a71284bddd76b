using System.Net;
using System.Text.Json.Nodes;

namespace MimoVae.Samples.Tests;

/// <summary>Runs the sample as a user would, and looks at its page in a browser.</summary>
[CancelAfter(180_000)]
public sealed class LiveBearingsTests
{
    /// <summary>For each track, where it is drawn on the screen and what the table says of it.</summary>
    private const string Tracks = """
        [...document.querySelectorAll('.track')].map((track, row) => {
          const middle = element => { const box = element.getBoundingClientRect(); return [box.x + box.width / 2, box.y + box.height / 2]; };
          const [x0, y0] = middle(document.querySelector('.ring'));
          const [x, y] = middle(track.querySelector('.marker'));
          const cells = document.getElementById('list').rows[row].cells;
          const wedge = track.querySelector('.wedge');
          return {
            drawn: (Math.atan2(x - x0, y0 - y) * 180 / Math.PI + 360) % 360,
            listed: parseFloat(cells[1].textContent),
            wedge: (wedge.getTotalLength() - 200) / 100 * 180 / Math.PI,
            interval: 2 * parseFloat(cells[2].textContent.slice(1)),
          };
        })
        """;

    [Test]
    public async Task The_simulated_sources_move_on_the_compass_with_their_wedges(CancellationToken cancellation)
    {
        using Browser browser = await Browser.StartAsync(cancellation);
        using ChildProcess app = Start();
        await browser.OpenAsync(await AddressOf(app, cancellation), cancellation);

        JsonArray tracks = (await browser.AwaitAsync($"({Tracks}).length == 3 && {Tracks}", cancellation)).AsArray();
        foreach (JsonNode track in tracks)
        {
            Assert.That(Math.IEEERemainder((double)track["drawn"] - (double)track["listed"], 360), Is.Zero.Within(0.2));
            Assert.That((double)track["wedge"], Is.GreaterThan(0.5).And.EqualTo((double)track["interval"]).Within(0.2));
        }

        await browser.AwaitAsync($"Math.abs(({Tracks})[0].listed - {tracks[0]["listed"]}) > 2", cancellation);
        await browser.AwaitAsync("parseInt(captures.textContent) > 3 && parseFloat(latency.textContent) > 0", cancellation);
        if (Environment.GetEnvironmentVariable("MIMOVAE_SCREENSHOT") is { } path)
        {
            await browser.AwaitAsync("performance.now() > 15000", cancellation);
            await File.WriteAllBytesAsync(path, await browser.ScreenshotAsync(cancellation), cancellation);
        }
    }

    [Test]
    public async Task A_KrakenSDR_s_transmitter_is_drawn_at_its_bearing_and_its_losses_are_counted(CancellationToken cancellation)
    {
        var frame = new TestFrame { Transmitters = [new(BearingDegrees: 290, OffsetHz: 100e3)] };
        TestFrame[] frames = [frame with { Kind = 3 }, .. Enumerable.Range(1, 10).Select(number => frame with { Number = (uint)number })];
        using var folder = new TemporaryFolder();
        await File.WriteAllBytesAsync(folder.File("a.iqf"), TestFrame.Join(frames.Select(each => each.ToBytes())), cancellation);
        using Browser browser = await Browser.StartAsync(cancellation);
        using ChildProcess app = Start("--Source", folder.Path);
        await browser.OpenAsync(await AddressOf(app, cancellation), cancellation);

        JsonNode tracks = await browser.AwaitAsync($"state.textContent.includes('has ended') && {Tracks}", cancellation);
        JsonNode counts = await browser.AwaitAsync("[captures, dropped, skipped].map(cell => cell.textContent).join()", cancellation);
        Assert.That((double)tracks.AsArray().Single()["drawn"], Is.EqualTo(290).Within(0.5));
        Assert.That((string)counts, Is.EqualTo("10,0,1"));
    }

    [Test]
    public async Task Tracks_fade_when_the_source_falls_silent(CancellationToken cancellation)
    {
        using var server = new StandInServer(peer => peer.Reply(Enumerable.Range(0, 5).Select(TestFrame.Numbered)));
        using Browser browser = await Browser.StartAsync(cancellation);
        using ChildProcess app = Start("--Source", server.Kraken, "--StaleSeconds", "0.1");
        await browser.OpenAsync(await AddressOf(app, cancellation), cancellation);

        const string IsOld = "state.textContent.includes(' s old') && list.rows.length == 1";
        JsonNode opacity = await browser.AwaitAsync($"{IsOld} && getComputedStyle(list).opacity", cancellation);
        Assert.That((string)opacity, Is.EqualTo("0.5"));
    }

    [Test]
    public async Task It_keeps_to_its_own_loopback_address_and_name(CancellationToken cancellation)
    {
        using ChildProcess app = Start("--urls", "http://127.0.0.2:0", "--Kestrel:Endpoints:Other:Url", "http://127.0.0.3:0");
        string address = await AddressOf(app, cancellation);
        Assert.That(address, Does.StartWith("http://127.0.0.1:"));
        Assert.That(await app.AwaitLineAsync("      ", cancellation), Does.StartWith("Application started"));

        using var client = new HttpClient(new HttpClientHandler { UseProxy = false });
        Assert.That((await client.GetAsync(address, cancellation)).StatusCode, Is.EqualTo(HttpStatusCode.OK));
        client.DefaultRequestHeaders.Host = "another.test";
        Assert.That((await client.GetAsync(address, cancellation)).StatusCode, Is.EqualTo(HttpStatusCode.BadRequest));
    }

    private static ChildProcess Start(params string[] arguments) =>
        new("dotnet", [Path.Combine(AppContext.BaseDirectory, "LiveBearings.dll"), "--Port", "0", .. arguments]);

    private static Task<string> AddressOf(ChildProcess app, CancellationToken cancellation) =>
        app.AwaitLineAsync("Now listening on: ", cancellation);
}
