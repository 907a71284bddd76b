using System.CommandLine;
using System.Diagnostics;
using Microsoft.Extensions.Logging;
using MimoVae.Evaluation;
using MimoVae.Models;
using MimoVae.Ofdm;
using MimoVae.Training;

namespace MimoVae.Cli;

internal sealed class OfdmTrainCommand : ToolCommand
{
    private readonly OfdmFileFlags _file;
    private readonly Option<string?> _out;
    private readonly ArrayFlags _array;
    private readonly Option<double?> _noiseVariance;
    private readonly Option<int?> _steps;
    private readonly Option<int?> _seed;
    private readonly Option<string?> _checkpoint;
    private readonly Option<bool> _resume;
    private readonly Option<ComputeDevice?> _device;
    private readonly Option<int?> _threads;
    private readonly Option<bool> _verbose;

    public OfdmTrainCommand()
        : base(
            "train",
            "Learn a site's channels from noisy pilots alone. Ctrl-C leaves a checkpoint, from which --resume goes on.",
            "ofdm train pilots.npy --subcarrier-spacing 240e3 --out site.mimovae",
            "ofdm train wifi.npy --subcarrier-spacing 312.5e3 --subcarriers data.csv --out room.mimovae")
    {
        _file = new OfdmFileFlags(this, spacingDefault: "Required.", pilotsDefault: "Default: all.");
        _out = this.Text("--out", "FILE", "The model file to write.", required: true);
        _array = new ArrayFlags(this);
        _noiseVariance = this.PilotNoise();
        _steps = this.Whole("--steps", "The optimiser's steps. Default: as many as take about two minutes.");
        _seed = this.Seed();
        _checkpoint = this.Text(
            "--checkpoint",
            "FILE",
            "Keep the checkpoint here. By default it lies beside the model until training ends.");
        _resume = this.Switch("--resume", "Go on from the checkpoint of a run with the same captures and flags.");
        _device = this.Device("Where the network trains. Default: cpu.");
        _threads = this.Whole(
            "--threads", "The most threads to use. Default: 1, since the network is too small to keep more busy.");
        _verbose = this.Switch("--verbose", "Print each stage, and the losses after each tenth.");
    }

    public override void Run(ParseResult parsed, Terminal terminal)
    {
        string path = parsed.GetValue(_out)!;
        string checkpoint = parsed.GetValue(_checkpoint) ?? $"{path}.checkpoint";
        SharedFlags.CheckOutputs([.. _file.Inputs(parsed), .. _array.Inputs(parsed)], path, checkpoint);
        OfdmFile file = _file.Open(parsed, known: null, terminal);
        using var logging = new TerminalLogging(
            terminal, parsed.GetValue(_verbose) ? LogLevel.Information : LogLevel.Warning);
        OfdmTrainer trainer = OfdmTrainer.For(OfdmFileFlags.ArrayOf(file, _array, parsed), file.Shape.Grid)
            .With(parsed.GetValue(_noiseVariance), (it, variance) => it.WithNoiseVariance(variance))
            .With(parsed.GetValue(_steps), (it, steps) => it.WithSteps(steps))
            .With(parsed.GetValue(_seed), (it, seed) => it.WithSeed(seed))
            .With(parsed.GetValue(_device), (it, device) => it.WithDevice(device))
            .WithCheckpoint(checkpoint, parsed.GetValue(_resume))
            .WithLogging(logging);
        SharedFlags.LimitTorchThreads(parsed.GetValue(_threads) ?? 1);
        TrainCommand.CheckOlderCheckpoint(checkpoint, parsed.GetValue(_resume), terminal);

        long began = Stopwatch.GetTimestamp();
        OfdmModel model = Train(trainer, file, checkpoint, terminal);
        model.Save(path);
        if (!parsed.Has(_checkpoint))
        {
            File.Delete(checkpoint);
        }

        terminal.Print(
            $"Trained in {Stopwatch.GetElapsedTime(began).TotalSeconds:F0} s, and wrote {path}: an {model}.");
    }

    private static OfdmModel Train(OfdmTrainer trainer, OfdmFile file, string checkpoint, Terminal terminal)
    {
        try
        {
            return terminal.WithProgress("Training", report => trainer.Train(
                Valid(file, terminal),
                new ImmediateProgress<TrainingProgress>(step => report(step.Fraction)),
                terminal.Cancellation));
        }
        catch (OperationCanceledException) when (File.Exists(checkpoint))
        {
            terminal.Note($"{checkpoint} holds the run so far. The same command with --resume goes on from there.");
            throw;
        }
    }

    private static IEnumerable<OfdmCapture> Valid(OfdmFile file, Terminal terminal)
    {
        int skipped = file.Shape.Captures;
        foreach (OfdmCapture capture in file.Read().OfType<OfdmCapture>())
        {
            skipped--;
            yield return capture;
        }

        if (skipped > 0)
        {
            terminal.Warn($"Skipped {skipped} invalid capture(s).");
        }
    }
}
