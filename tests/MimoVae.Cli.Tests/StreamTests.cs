using System.CommandLine;
using System.Diagnostics;
using System.Text.Json;
using MimoVae.Channels;
using MimoVae.Evaluation;
using MimoVae.IO;
using static MimoVae.Tests.TestFrame;

namespace MimoVae.Cli.Tests;

/// <summary>Pipes, connections, KrakenSDR's files and sub-bands on the command line.</summary>
public sealed class StreamTests : ToolTests
{
    private const string Line = "--elements 8 --users 2 --snapshots 40";

    /// <summary>The stronger neighbour is at the mirror image of the offset, where the wrong sign would look.</summary>
    [TestCase(5, 433e6, 0.21, 135, "")]
    [TestCase(5, 868e6, 0.10, 359, "--circular 10cm")]
    [TestCase(4, 150e6, 0.5, 200, "--circular 0.5m --method music")]
    [TestCase(8, 433e6, 0.21, 40, "--frequency 433.3MHz")]
    public void One_short_command_gives_a_KrakenSDR_s_bearing(int channels, double centreHz, double radius, double bearing, string flags)
    {
        Transmitter[] transmitters = [new(bearing, OffsetHz: 300e3), new(bearing + 90, OffsetHz: -300e3, Amplitude: 30)];
        var frame = new TestFrame { Channels = channels, CentreHz = centreHz, RadiusMetres = radius, Samples = 20_000, Transmitters = transmitters };
        using var server = new StandInServer(peer => peer.Reply(frame.ToBytes()));
        Run($"estimate {server.Kraken} --users 1 --bandwidth 12.5k --band-offset 300k --max-captures 1 --out out.csv {flags}");

        Assert.That(Bearings("out.csv"), Is.EqualTo(new[] { bearing }).Within(0.2));
    }

    [Test]
    public void Frames_are_printed_with_their_time_and_clipping_and_losses_are_explained()
    {
        var frame = new TestFrame();
        TestFrame[] frames = [frame with { ClippingBits = 4 }, frame with { Number = 1, ArePhasesInSync = false }, frame with { Number = 2 }];
        File.WriteAllBytes(Folder.File("a.iqf"), Join(frames.Select(each => each.ToBytes())));
        (int code, string output, string error) = Try("estimate a.iqf --users 1 --json");
        JsonElement[] lines = [.. output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonElement.Parse(line))];

        Assert.That(code, Is.Zero, error);
        Assert.That(lines.Select(line => line.GetProperty("status").GetString() == "skipped"), Is.EqualTo(new[] { false, true, false }));
        Assert.That(lines.Select(line => line.GetProperty("clipped").GetBoolean()), Is.EqualTo(new[] { true, false, false }));
        Assert.That(lines[2].GetProperty("unix_time_s").GetDouble(), Is.EqualTo(Start.ToUnixTimeSeconds() + 2));
        Assert.That(lines[2].GetProperty("users")[0].GetProperty("bearing_deg").GetDouble(), Is.EqualTo(135).Within(0.5));
        Assert.That(error, Does.Contain("channel(s) 2 clipped").And.Contain("1 out of sync"));
        Assert.That(Run("inspect a.iqf"), Does.Contain("2 usable, 1 out of sync").And.Contain("433 MHz").And.Contain("channel 2 in 1 frame"));
    }

    [Test]
    public void The_totals_name_each_loss_once_and_leave_out_what_was_read_ahead()
    {
        var dummy = new TestFrame { Kind = 1, Samples = 0 };
        byte[] taken = Join(Numbered(0), (dummy with { Number = 1 }).ToBytes(), Numbered(4));
        byte[] ahead = Join((dummy with { Number = 5 }).ToBytes(), Numbered(20));
        (_, _, string error) = TryWithInput("estimate - --users 1 --max-delay 3600 --max-captures 2", Join(taken, ahead));

        Assert.That(error, Does.Contain(" 2 capture(s) never arrived").And.Contain("could not be used: 1 no data."));
        Assert.That(error, Does.Not.Contain("to keep up").And.Not.Contain("were skipped"));
    }

    [Test]
    public async Task Only_captures_that_arrived_and_were_not_taken_were_dropped_to_keep_up()
    {
        var hasEnded = new TaskCompletionSource();
        var options = new CaptureStreamOptions
        {
            MaximumDelay = TimeSpan.Zero,
            OnWarning = warning => _ = warning.Contains("cut short") && hasEnded.TrySetResult(),
        };
        using var pipe = new MemoryStream(Join(Numbered(0), Numbered(1), Numbered(5), Numbered(6), Numbered(7)[..2000]));
        using CaptureStream stream = await CaptureStream.FromBytesAsync(pipe, options: options);
        await hasEnded.Task;
        var tally = new LossTally();
        (await stream.WithGaps().ToListAsync()).ForEach(tally.Add);

        Assert.That(tally.Warnings(), Has.One.StartsWith("2 capture(s) were dropped").And.One.StartsWith("3 capture(s) never arrived"));
    }

    [Test]
    public void A_model_s_radius_is_given_in_metres_at_the_frames_carrier()
    {
        const string Circle = "--elements 5 --circular 0.3 --clockwise --bearings --users 1";
        File.WriteAllBytes(Folder.File("a.iqf"), Numbered(0));
        Run($"simulate {Circle} --snapshots 8 --count 64 --out c.npy");
        Run($"train c.npy {Circle} --width 8 --init-epochs 1 --epochs 1 --out m.mimovae");

        Assert.That(Run("estimate a.iqf --model m.mimovae"), Does.Contain("At 433 MHz, the model's array has a radius of 0.208 m"));
    }

    [Test]
    public void A_failing_estimator_keeps_a_stream_s_results_and_gains()
    {
        File.WriteAllBytes(Folder.File("a.iqf"), Join(Numbered(0), Numbered(1), Numbered(2)));
        var command = new FailingCommand();
        ParseResult parsed = command.Parse(Arguments("a.iqf --users 1 --out out.npz --gains gains.npy"));
        var terminal = new Terminal(TextWriter.Null, TextWriter.Null, interactive: false, CancellationToken.None);

        Assert.That(() => command.Run(parsed, terminal), Throws.TypeOf<ArithmeticException>());
        Assert.That(Bearings("out.npz"), Is.EqualTo(new[] { 135, 135 }).Within(0.5));
        Assert.That(new FileInfo(Folder.File("gains.npy")).Length, Is.GreaterThan(2 * 256 * 8));
    }

    [Test]
    public void A_KrakenSDR_s_sign_is_not_turned_twice_and_a_bare_radius_is_questioned()
    {
        File.WriteAllBytes(Folder.File("a.iqf"), Numbered(0));

        Assert.That(Run("estimate a.iqf --users 1 --conjugate --out out.csv"), Does.Contain("changes nothing"));
        Assert.That(Bearings("out.csv"), Is.EqualTo(new[] { 135 }).Within(0.5));
        Assert.That(Run("estimate a.iqf --users 1 --circular 0.21"), Does.Contain("--circular 0.21m"));
    }

    [TestCase("csv")]
    [TestCase("jsonl")]
    [TestCase("npz")]
    public void A_pipe_scores_as_its_file_does(string extension)
    {
        byte[] samples = Simulate();
        (int code, _, string error) = TryWithInput($"estimate - {Line} --layout ces --out piped.{extension} --gains piped.npy", samples);
        Run($"estimate captures.npy --users 2 --out whole.{extension} --gains whole.npy");

        Assert.That(code, Is.Zero, error);
        Assert.That(Score($"piped.{extension}"), Is.EqualTo(Score($"whole.{extension}")).And.LessThan(0.5));
        Assert.That(File.ReadAllBytes(Folder.File("piped.npy")), Is.EqualTo(File.ReadAllBytes(Folder.File("whole.npy"))));
    }

    [Test]
    public void Standard_output_takes_the_same_CSV_as_a_file()
    {
        Simulate();
        Run("estimate captures.npy --users 2 --out whole.csv");

        Assert.That(Try("estimate captures.npy --users 2 --out -").Output, Is.EqualTo(File.ReadAllText(Folder.File("whole.csv"))));
    }

    [TestCase("csv", 3)]
    [TestCase("jsonl", 2)]
    public async Task Results_are_in_the_file_while_the_stream_runs_and_survive_an_interruption(string extension, int lines)
    {
        using var server = new StandInServer(peer =>
        {
            peer.Reply(Numbered(0), Numbered(1));
            peer.AwaitRequest();
            peer.Expect("q");
        });
        using var interruption = new CancellationTokenSource();
        string command = $"estimate {server.Kraken} --users 1 --timeout inf --max-delay inf --out out.{extension}";
        Task<int> tool = Task.Run(() => Try(command, cancellation: interruption.Token).Code);
        while (!tool.IsCompleted && CountLines(Folder.File($"out.{extension}")) < lines)
        {
            await Task.Delay(20);
        }

        await interruption.CancelAsync();
        Assert.That(await tool, Is.EqualTo(Tool.Interrupted));
        Assert.That(Bearings($"out.{extension}"), Is.EqualTo(new[] { 135, 135 }).Within(0.5));
    }

    [Test]
    public void A_connection_that_stays_broken_is_an_error_that_keeps_the_results()
    {
        using var server = new StandInServer(peer =>
        {
            peer.Reply(Numbered(0));
            peer.AwaitRequest();
            peer.Reset();
        });
        (int code, _, string error) = Try($"estimate {server.Kraken} --users 1 --retry 0 --out out.mat");

        Assert.That((code, Bearings("out.mat").Length), Is.EqualTo((Tool.BadInput, 1)));
        Assert.That(error, Does.Contain("Gave up on"));
    }

    [Test]
    [Platform(Exclude = "Win")]
    [CancelAfter(120_000)]
    public async Task An_endless_stream_ends_when_nobody_reads_the_results(CancellationToken cancellation)
    {
        string[] arguments = [typeof(Tool).Assembly.Location, "estimate", "-", "--users", "1", "--json"];
        var start = new ProcessStartInfo("dotnet", arguments) { RedirectStandardInput = true, RedirectStandardOutput = true, RedirectStandardError = true };
        using Process tool = Process.Start(start);
        await SendAsync();
        Assert.That(await tool.StandardOutput.ReadLineAsync(cancellation), Does.StartWith("{\"capture\":0,"));

        tool.StandardOutput.Close();
        await SendAsync();
        await tool.WaitForExitAsync(cancellation);
        Assert.That(tool.ExitCode, Is.Zero);

        async Task SendAsync()
        {
            try
            {
                await tool.StandardInput.BaseStream.WriteAsync(Numbered(0), cancellation);
            }
            catch (IOException)
            {
                // The tool has noticed already, and is gone.
            }
        }
    }

    [TestCase("estimate - --users 1", "--elements")]
    [TestCase("estimate - --users 1 --elements 4 --bandwidth 10k", "--sample-rate")]
    [TestCase("estimate - --users 1 --elements 4", "without one usable capture")]
    [TestCase("estimate - a.iqf --users 1", "only input")]
    [TestCase("estimate - --users 1 --retry 5", "--retry needs a connection")]
    [TestCase("estimate a.iqf --users 1 --max-delay 1", "never loses")]
    [TestCase("estimate a.iqf --users 1 --elements 4", "5 channels")]
    [TestCase("estimate a.iqf --users 1 --json --out out.csv", "--json")]
    [TestCase("estimate a.iqf --users 1 --covariance 10", "--covariance")]
    [TestCase("estimate missing.iqf --users 1", "does not exist")]
    [TestCase("train - --users 1 --out cell.mimovae", "save it to a file first")]
    public void Bad_input_is_refused_with_its_fix(string command, string advice)
    {
        File.WriteAllBytes(Folder.File("a.iqf"), Numbered(0));
        (int code, _, string error) = TryWithInput(command, new byte[100]);

        Assert.That(code, Is.EqualTo(Tool.BadInput), error);
        Assert.That(error, Does.Contain(advice));
    }

    private static int CountLines(string path)
    {
        using var reader = new StreamReader(File.Open(path, FileMode.OpenOrCreate, FileAccess.Read, FileShare.ReadWrite));
        return reader.ReadToEnd().Count('\n');
    }

    private double[] Bearings(string name) =>
        [.. ResultFile.Read(Folder.File(name)).Estimates.Select(estimate => estimate.Users.Single().Direction.Bearing.Degrees)];

    /// <summary>Writes captures.npy and truth.csv, and gives the bare samples.</summary>
    private byte[] Simulate()
    {
        Run($"simulate {Line} --count 30 --snr 15 --separation 15 --out captures.npy --truth truth.csv");
        return File.ReadAllBytes(Folder.File("captures.npy"))[^(30 * 8 * 40 * 8)..];
    }

    private (int Code, string Output, string Error) TryWithInput(string commandLine, byte[] input)
    {
        using var output = new StringWriter();
        using var error = new StringWriter();
        var terminal = new Terminal(output, error, interactive: false, CancellationToken.None) { OpenInput = () => new MemoryStream(input) };
        return (Tool.Run(Arguments(commandLine), terminal), output.ToString(), error.ToString());
    }

    /// <summary>Estimates two captures, and fails on the third.</summary>
    private sealed class FailingCommand() : EstimatingCommand("fail", "Fails.", picture: "nothing")
    {
        protected override bool MakesTracks => false;

        protected override IEnumerable<Outcome> Process(ParseResult parsed, Estimation estimation, CancellationToken cancellation) =>
            estimation.Input.Read(cancellation).Select(
                item => item.Index < 2 ? new Outcome(item.Index, estimation.Estimate(item), item) : throw new ArithmeticException());

        protected override Figure Draw(IEnumerable<ChannelEstimate> estimates, Estimation estimation) => throw new NotSupportedException();
    }
}
