using System.CommandLine;

namespace MimoVae.Cli.Tests;

public class CommandLineTests : ToolTests
{
    [TestCase("frobnicate", "frobnicate")]
    [TestCase("plot", "Required command")]
    [TestCase("simulate --count 5", "--out")]
    [TestCase("simulate --count -5 --out x.npy", "--count: '-5' is not a whole number")]
    [TestCase("simulate --snr 20:-10 --out x.npy", "highest SNR")]
    [TestCase("simulate --snr 0,5 --out x.npy", "--snr: '0,5' is not a number")]
    [TestCase("simulate --channel flat --out x.npy", "not one of: rayleigh, rician")]
    [TestCase("simulate --angles 10,20 --users 3 --out x.npy", "2 directions for 3 users")]
    [TestCase("simulate --out x.csv", "must end in .npy")]
    [TestCase("simulate --out x.npy --truth x.npy", "named twice")]
    [TestCase("estimate missing.npy --users 1", "does not exist")]
    [TestCase("estimate c.npy", "--users 3")]
    [TestCase("estimate c.npy --user 1", "--user is not an option of estimate")]
    [TestCase("estimate c.npy --users --out a.csv", "--users")]
    [TestCase("estimate c.npy --users 5:2", "lowest number of users")]
    [TestCase("estimate c.npy --users 8 --method music", "8 users need at least 9 elements")]
    [TestCase("estimate c.npy --users 1 --method fft", "not one of: bartlett")]
    [TestCase("estimate c.npy --users 1 --sector 60", "not a range")]
    [TestCase("estimate c.npy --users 1 --sector 60:-60", "lower to a higher")]
    [TestCase("estimate c.npy --users 1 --spacing 1 --sector -60:60", "ambiguous")]
    [TestCase("estimate c.npy --users 1 --spacing NaN", "not a number")]
    [TestCase("estimate c.npy --users 1 --frequency 2.4e9", "needs --spacing")]
    [TestCase("estimate c.npy --users 1 --elevation -10:10", "needs a planar array")]
    [TestCase("estimate c.npy --users 1 --rectangular 3x3", "has 9 elements")]
    [TestCase("estimate c.npy --users 1 --rectangular 4x2 --elements 9", "--elements contradicts")]
    [TestCase("estimate c.npy --users 1 --rectangular 4x2 --method esprit", "uniform line")]
    [TestCase("estimate c.npy --users 1 --no-refine", "applies to a model")]
    [TestCase("estimate c.npy --users 1 --method music --tls", "needs --method esprit")]
    [TestCase("estimate c.npy --users 1 --threads 0", "--threads")]
    [TestCase("estimate c.npy --users 1 --out a.xlsx", ".csv, .json, .npz or .mat")]
    [TestCase("estimate c.npy --users 1 --plot a.jpg", ".png or .svg")]
    [TestCase("estimate c.npy --users 1 --gains c.npy", "named twice")]
    [TestCase("estimate c.npy --model c.npy", "not a MimoVae model")]
    [TestCase("estimate c.npy c.npy --users 1", "one at a time")]
    [TestCase("estimate truth.npy --users 1", "real-valued")]
    [TestCase("train c.npy --users 1 --out m.mimovae", "at least")]
    [TestCase("train c.npy --users 1 --reference c.npy --out m.mimovae", "needs --calibrate")]
    [TestCase("train c.npy --users 1 --calibrate --reference c.npy --out m.mimovae", "must be one capture")]
    [TestCase("evaluate c.npy --truth truth.npy", "holds no results")]
    [TestCase("calibrate c.npy --users 1 --out m.mimovae", "Without --model")]
    [TestCase("experiment landscape --shard 9/8 --out x.d", "not a part")]
    [TestCase("experiment comparison --quick --preset paper --out x.d", "does not go with")]
    [TestCase("plot spectrum c.npy --users 1 --capture 3 --out p.png", "below 3")]
    public void Bad_input_exits_with_2_and_a_plain_message(string commandLine, string cause)
    {
        Run("simulate --count 3 --elements 8 --users 1 --out c.npy --truth truth.npy");
        (int code, string output, string error) = Try(commandLine);
        Assert.That((code, output), Is.EqualTo((2, "")));
        Assert.That(error[error.IndexOf("error: ", StringComparison.Ordinal)..], Does.Contain(cause).And.Not.Contain("   at ").And.Not.Contain("Exception").And.Not.Contain("(Parameter"));
        Assert.That(Directory.GetFiles(Folder.Path), Has.Length.EqualTo(2), "A failed command leaves no file.");
    }

    [Test]
    public void Every_command_has_help_with_examples_that_parse()
    {
        Command root = Tool.CreateRoot();
        foreach ((string name, ToolCommand command) in Leaves(root, ""))
        {
            Assert.That(Run($"{name} --help"), Does.Contain($"Examples:{Environment.NewLine}  mimovae{name} "));
            Assert.That(command.Examples.SelectMany(example => root.Parse(example).Errors), Is.Empty, name);
        }
    }

    [Test]
    public void An_experiment_writes_its_results_once_all_shards_have_run()
    {
        Assert.That(Run("experiment landscape --quick --shard 1/2 --out x.d"), Does.Contain("wait for other shards"));
        Assert.That(Folder.File("x.d/results.csv"), Does.Not.Exist);
        Run("experiment landscape --quick --shard 2/2 --out x.d");
        Assert.That(Folder.File("x.d/results.csv"), Does.Exist);
    }

    [Test]
    public void The_manual_names_every_flag()
    {
        string[] pages = ["cli.md", "ofdm.md"];
        string manual = string.Concat(pages.Select(page => File.ReadAllText(Path.Combine(TestData.RepositoryRoot, "docs", page))));
        IEnumerable<string> flags = Leaves(Tool.CreateRoot(), "").SelectMany(leaf => leaf.Command.Options).Select(option => option.Name).Distinct();
        Assert.That(flags.Where(flag => !manual.Contains($"`{flag}`", StringComparison.Ordinal) && !manual.Contains($"`{flag} ", StringComparison.Ordinal)), Is.Empty);
    }

    [Test]
    public void Only_a_terminal_gets_a_progress_bar([Values] bool interactive)
    {
        (int code, string output, string error) = Try("simulate --count 20 --out c.npy", interactive: interactive);
        Assert.That((code, error.Contains('\u001b'), output.Contains('\u001b')), Is.EqualTo((0, interactive, false)));
    }

    [Test]
    public void A_log_gets_a_few_plain_lines_with_the_time_left()
    {
        var clock = new ManualClock();
        List<string> lines = [];
        var progress = new PlainProgress("Training", lines.Add, clock);
        for (; clock.Seconds < 20; clock.Seconds++)
        {
            progress.Report(clock.Seconds / 20.0);
        }

        Assert.That(lines, Has.Count.EqualTo(4).And.Contain("Training: 60%, about 8 s left"));
    }

    private static IEnumerable<(string Name, ToolCommand Command)> Leaves(Command parent, string name) =>
        parent is ToolCommand leaf ? [(name, leaf)] : parent.Subcommands.SelectMany(child => Leaves(child, $"{name} {child.Name}"));

    private sealed class ManualClock : TimeProvider
    {
        public long Seconds { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Seconds;
    }
}
