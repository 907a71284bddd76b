using System.Globalization;
using System.Runtime.InteropServices;
using MimoVae.Channels;
using MimoVae.Inference;

namespace MimoVae.Training;

/// <summary>Everything that a resumed run must share with the one that wrote the checkpoint, by name so that a mismatch can be named.</summary>
internal sealed record RunIdentity(Dictionary<string, string> Values)
{
    public static RunIdentity Of(TrainingSettings settings, Recipe recipe, Inference.Architecture architecture, CaptureReservoir sample) => new(new Dictionary<string, string>
    {
        ["captures"] = $"{sample.Captures.Length}, checksum {Checksum([.. sample.Captures.Select(capture => Container.Checksum(MemoryMarshal.AsBytes(capture.Samples)))])}",
        ["array"] = $"checksum {Checksum([.. settings.Array.Positions.SelectMany(position => new[] { (float)position.X, (float)position.Y })])}",
        ["calibration"] = settings.SelfCalibration is { } options ? Describe(options)
            : settings.Array.Calibration is { } known ? $"checksum {Checksum([.. known.ElementResponses, known.Coupling])}"
            : "none",
        ["sector"] = settings.Sector.ToString(),
        ["users"] = settings.Users.ToString(),
        ["preset"] = settings.Preset.ToString(),
        ["paths"] = $"{architecture.AoaPath} and {architecture.ChannelPath}",
        ["sizes"] = string.Join(" ", architecture.Settings.Select(pair => $"{pair.Key}={Text(pair.Value)}").Order(StringComparer.Ordinal)),
        ["seed"] = Text(settings.Seed),
        ["batch size"] = Text(recipe.BatchSize),
        ["learning rate"] = Text(settings.LearningRate),
        ["initialization epochs"] = Text(settings.InitializationEpochs),
        ["pseudo-labels"] = settings.PseudoLabels.ToString(),
        ["prior"] = settings.Prior is { } prior ? $"checksum {Checksum([.. prior.Mean, .. prior.Covariance.ToRowMajorArray()])}" : "learned",
        ["noise variance"] = Text(settings.NoiseVariance),
        ["starting model"] = settings.StartingModel is { } start ? $"checksum {Checksum([.. start.Tensors.Values.SelectMany(tensor => tensor.Values)])}" : "none",
        ["objective"] = $"{settings.Ablation.Objective}{(settings.Ablation.JointUpdates ? ", joint" : "")}",
    });

    public void RequireSameAs(RunIdentity saved, string path)
    {
        string[] differences = [.. Values.Where(pair => saved.Values.TryGetValue(pair.Key, out string? value) && value != pair.Value)
            .Select(pair => $"{pair.Key} (then {saved.Values[pair.Key]}; now {pair.Value})")];
        if (differences.Length > 0)
        {
            throw new ArgumentException($"The checkpoint '{path}' belongs to another run. These differ: {string.Join(", ", differences)}. Use the same captures and settings, or train without resuming.");
        }
    }

    /// <summary>A learned calibration is named by its settings, since its last digits depend on the processor.</summary>
    private static string Describe(CalibrationOptions options) => (options.LearnCoupling ? "learned with coupling" : "learned")
        + (options.Reference is { } reference ? $" from the reference {Checksum(reference.Samples.ToArray())} at {options.ReferenceDirection}" : "");

    private static string Text(double? value) => value?.ToString("R", CultureInfo.InvariantCulture) ?? "default";

    private static string Checksum<T>(T[] values)
        where T : unmanaged => Container.Checksum(MemoryMarshal.AsBytes(values.AsSpan())).ToString("x8", CultureInfo.InvariantCulture);
}
