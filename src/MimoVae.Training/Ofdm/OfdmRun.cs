using System.Globalization;
using System.Runtime.InteropServices;
using Microsoft.Extensions.Logging;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;
using MimoVae.Ofdm;
using TorchSharp;
using static TorchSharp.torch;

namespace MimoVae.Training;

/// <summary>One OFDM training, from captures to a model. It shares nothing with any other.</summary>
internal static class OfdmRun
{
    public static OfdmModel Execute(
        OfdmSettings settings, IEnumerable<OfdmCapture> captures, IProgress<TrainingProgress>? progress, CancellationToken cancellationToken)
    {
        // Whatever can fail quickly does so before the captures are read.
        var flat = new MapGrid(settings.Array, new PilotComb(settings.Grid));
        Device device = LibTorch.GetDevice(settings.Device);
        Checkpoint? checkpoint = settings.Resumes && File.Exists(settings.CheckpointPath)
            ? Checkpoint.Load(settings.CheckpointPath)
            : null;
        var reporter = new RunReporter(settings.Logging.CreateLogger<OfdmTrainer>(), progress);

        reporter.Preparing(0);
        OfdmCapture[] sample = OfdmSample.Read(settings, captures, reporter, cancellationToken);
        var data = new OfdmData(settings, flat, sample, reporter, cancellationToken);
        var schedule = OfdmSchedule.For(data.Grid, data.Training.Length, settings.Steps);
        RunIdentity identity = Identify(settings, sample, schedule);
        if (checkpoint is not null)
        {
            identity.RequireSameAs(checkpoint.Identity, settings.CheckpointPath!);
        }

        using DisposeScope scope = NewDisposeScope();
        using var network = new GateNetwork(
            data.Grid, data.Site, Seeds.For(settings.Seed, RandomStream.Weights), device);
        var loop = new OfdmLoop(settings, data, schedule, identity, network, device, reporter);
        IReadOnlyList<TrainingEpoch> history = loop.Run(checkpoint, cancellationToken);
        return new OfdmModel(data.Grid, network.ExportModel(), history, reporter.Warnings);
    }

    private static RunIdentity Identify(OfdmSettings settings, OfdmCapture[] sample, OfdmSchedule schedule)
    {
        uint[] captures = [.. sample.Select(capture => Container.Checksum(MemoryMarshal.AsBytes(capture.Samples)))];
        double[] geometry = [.. settings.Array.Positions.SelectMany(position => new[] { position.X, position.Y })];
        System.Numerics.Complex[] faults = settings.Array.Calibration is { } known
            ? CalibrationParts.Numbers(known)
            : [];
        return new RunIdentity(new Dictionary<string, string>
        {
            ["objective"] = "OFDM risk",
            ["captures"] = $"{sample.Length}, {Checksum(captures)}",
            ["array"] = Checksum(geometry),
            ["calibration"] = Checksum(faults),
            ["grid"] = $"{settings.Grid}, {Checksum([.. settings.Grid.Pilots])}",
            ["seed"] = settings.Seed.ToString(CultureInfo.InvariantCulture),
            ["steps"] = schedule.Steps.ToString(CultureInfo.InvariantCulture),
            ["noise variance"] = settings.NoiseVariance?.ToString("R", CultureInfo.InvariantCulture) ?? "measured",
        });
    }

    private static string Checksum<T>(T[] values)
        where T : unmanaged => $"checksum {Container.Checksum(MemoryMarshal.AsBytes(values.AsSpan())):x8}";
}
