using System.Diagnostics;
using MimoVae.Inference;

namespace MimoVae.Cli.Tests;

public class TrainTests : ToolTests
{
    private const string Simulate = "simulate --count 200 --elements 8 --users 1 --snr 15 --out c.npy --truth truth.csv";
    private const string Train = "train c.npy --users 1 --sector -60:60 --init-epochs 3 --epochs 2 --threads 1";

    [Test]
    public void A_trained_model_estimates_is_described_and_is_fine_tuned()
    {
        Run(Simulate);
        Run($"{Train} --seed 2 --out m.mimovae");
        Assert.That(Directory.GetFiles(Folder.Path, "*checkpoint*"), Is.Empty);
        Run("estimate c.npy --model m.mimovae --out refined.csv");
        Run("estimate c.npy --model m.mimovae --no-refine --out networks.csv");
        Assert.That(Score("refined.csv"), Is.LessThan(0.15).And.LessThan(Score("networks.csv")));
        Assert.That(Run("inspect m.mimovae"), Does.Contain("uniform line of 8 elements").And.Contain("without libtorch").And.Contain("3 epoch"));
        Run("plot training m.mimovae --out p.png");
        Assert.That(File.ReadAllBytes(Folder.File("p.png"))[1..4], Is.EqualTo("PNG"u8.ToArray()));

        Run("train c.npy --fine-tune m.mimovae --epochs 1 --out tuned.mimovae");
        Assert.That(VaeModel.Load(Folder.File("tuned.mimovae")).History[^1].Phase, Is.EqualTo(TrainingPhase.Elbo));

        Run("simulate --count 2 --elements 6 --out other.npy");
        Assert.That(Try("estimate other.npy --model m.mimovae").Error, Does.Contain("has 8 elements, but no axis"));
        Assert.That(Try("estimate c.npy --model m.mimovae --spacing 0.4").Error, Does.Contain("--spacing does not go with a model"));
        Assert.That(Try("estimate c.npy --model m.mimovae --users 2").Error, Does.Contain("--users differs from the model's"));
        Assert.That(Try("calibrate --model m.mimovae --out c.json").Error, Does.Contain("no calibration"));
    }

    [Test]
    public void An_interrupted_run_leaves_a_checkpoint_and_resumes_to_the_same_model()
    {
        Run(Simulate);
        Run($"{Train} --out whole.mimovae");
        using var interruption = new CancellationTokenSource();
        (int code, _, string error) = Try($"{Train} --verbose --out m.mimovae", new Watcher("epoch 2", interruption.Cancel), cancellation: interruption.Token);
        Assert.That(code, Is.EqualTo(130));
        Assert.That(error, Does.Contain("m.mimovae.checkpoint").And.Contain("--resume"));
        Assert.That(Folder.File("m.mimovae"), Does.Not.Exist);

        Assert.That(Run($"{Train} --verbose --resume --out m.mimovae"), Does.Not.Contain("Initialization epoch 1 "));
        Assert.That(File.ReadAllBytes(Folder.File("m.mimovae")), Is.EqualTo(File.ReadAllBytes(Folder.File("whole.mimovae"))));
    }

    [Test]
    public void A_calibration_is_learned_redone_and_exported()
    {
        const string Faults = "--gain-error 1 --phase-error 30 --reference r.npy";
        Run($"{Simulate} {Faults}");
        Run($"{Train} --calibrate --reference r.npy --out m.mimovae");
        Run($"{Simulate} {Faults} --error-seed 3");
        Run("estimate c.npy --model m.mimovae --out stale.csv");
        Run("calibrate c.npy --model m.mimovae --reference r.npy --out m.mimovae");
        Run("estimate c.npy --model m.mimovae --out fresh.csv");
        Assert.That(Score("fresh.csv"), Is.LessThan(0.25).And.LessThan(Score("stale.csv") / 2));
        Run("calibrate --model m.mimovae --out c.json");
        Assert.That(IO.CalibrationFile.Read(Folder.File("c.json")).ElementResponses, Is.EqualTo(VaeModel.Load(Folder.File("m.mimovae")).Array.Calibration.ElementResponses));
    }

    [Test]
    [Platform("Linux")]
    public void Only_a_Paper_model_loads_libtorch_to_estimate()
    {
        Run(Simulate);
        Run($"{Train} --out compact.mimovae");
        Run("train c.npy --users 1 --preset paper --width 16 --max-captures 40 --init-epochs 1 --epochs 0 --device cpu --out paper.mimovae");
        Assert.That(LoadedLibraries("estimate c.npy --model paper.mimovae --out a.csv"), Does.Contain("libtorch"));
        Assert.That(LoadedLibraries("estimate c.npy --model compact.mimovae --out a.csv"), Does.Not.Contain("libtorch"));
        Assert.That(LoadedLibraries("estimate c.npy --method music --users 1 --out a.csv"), Does.Not.Contain("libtorch"));
    }

    private string LoadedLibraries(string commandLine)
    {
        var start = new ProcessStartInfo("dotnet", [typeof(Tool).Assembly.Location, .. Arguments(commandLine)]) { RedirectStandardError = true, RedirectStandardOutput = true, Environment = { ["LD_DEBUG"] = "files" } };
        using Process process = Process.Start(start);
        string log = process.StandardError.ReadToEnd();
        process.WaitForExit();
        Assert.That(process.ExitCode, Is.Zero, log);
        return log;
    }

    private sealed class Watcher(string text, Action seen) : StringWriter
    {
        public override void WriteLine(string value)
        {
            base.WriteLine(value);
            if (value.Contains(text, StringComparison.Ordinal))
            {
                seen();
            }
        }
    }
}
