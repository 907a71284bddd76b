using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using MimoVae.Channels;
using MimoVae.Models;
using MimoVae.Ofdm;

namespace MimoVae.Training;

/// <summary>What an <see cref="OfdmTrainer"/> was told.</summary>
internal sealed record OfdmSettings(AntennaArray Array, OfdmGrid Grid)
{
    public int Seed { get; init; } = 1;

    public int? Steps { get; init; }

    public double? NoiseVariance { get; init; }

    public ComputeDevice Device { get; init; } = ComputeDevice.Cpu;

    public string? CheckpointPath { get; init; }

    public bool Resumes { get; init; }

    public ILoggerFactory Logging { get; init; } = NullLoggerFactory.Instance;
}
