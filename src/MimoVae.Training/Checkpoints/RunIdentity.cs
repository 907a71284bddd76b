using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using MimoVae.Channels;
using MimoVae.Inference;
using Architecture = MimoVae.Inference.Architecture;

namespace MimoVae.Training;

/// <summary>
/// Everything that a resumed run must share with the one that wrote the checkpoint, by name so that a mismatch can be
/// named. The keys and their texts are part of the checkpoint's format: to notice more, add a key. One that a
/// checkpoint lacks is not compared, so older checkpoints still resume.
/// </summary>
internal sealed record RunIdentity(Dictionary<string, string> Values)
{
    private const string CapturesKey = "captures";
    private const string None = "none";

    public static RunIdentity Of(
        TrainingSettings settings, Recipe recipe, Architecture architecture, CaptureReservoir sample)
    {
        VaeModel? start = settings.StartingModel;
        CalibrationOptions? learning = settings.SelfCalibration;
        IEnumerable<string> sizes = architecture.Settings.Select(pair => $"{pair.Key}={Text(pair.Value)}");
        return new RunIdentity(new Dictionary<string, string>
        {
            [CapturesKey] = Describe(sample),
            ["array"] = ChecksumOf(Numbers(settings.Array)),
            ["calibration"] = learning is null ? Describe(settings.Array.Calibration) : Describe(learning),
            ["sector"] = settings.Sector.ToString(),
            ["users"] = settings.Users.ToString(),
            ["preset"] = settings.Preset.ToString(),
            ["paths"] = $"{architecture.AoaPath} and {architecture.ChannelPath}",
            ["sizes"] = string.Join(" ", sizes.Order(StringComparer.Ordinal)),
            ["seed"] = Text(settings.Seed),
            ["batch size"] = Text(recipe.BatchSize),
            ["learning rate"] = DescribeRate(settings),
            ["initialization epochs"] = Text(settings.InitializationEpochs),
            ["pseudo-labels"] = settings.PseudoLabels.ToString(),
            ["prior"] = settings.Prior is { } prior ? ChecksumOf(Numbers(prior)) : "learned",
            ["noise variance"] = Text(settings.NoiseVariance),
            ["starting model"] = start is null ? None : ChecksumOf(start.Tensors.Values.SelectMany(tensor => tensor.Values)),
            ["objective"] = $"{settings.Ablation.Objective}{(settings.Ablation.JointUpdates ? ", joint" : "")}",

            // Release 1.0.0 did not write these.
            ["starting calibration"] = Describe(settings.StartingCalibration),
            ["starting prior"] = start is null ? None : Describe(start.Priors),
            ["sector limits"] = Describe(Limits(settings.Sector)),
            ["reference direction"] = learning is { Reference: not null, ReferenceDirection: var direction }
                ? Describe([direction.Azimuth, direction.Elevation])
                : None,
        });
    }

    /// <summary>Whether the run trained on this very sample.</summary>
    public bool Used(CaptureReservoir sample) => Values.GetValueOrDefault(CapturesKey) == Describe(sample);

    public void RequireSameAs(RunIdentity saved, string path)
    {
        string[] differences =
        [
            .. Values
                .Where(pair => saved.Values.TryGetValue(pair.Key, out string? value) && value != pair.Value)
                .Select(pair => $"{pair.Key} (then {saved.Values[pair.Key]}; now {pair.Value})"),
        ];
        if (differences.Length > 0)
        {
            throw new ArgumentException(
                $"The checkpoint '{path}' belongs to another run. These differ: {string.Join(", ", differences)}. "
                + "Use the same captures and settings, or train without resuming.");
        }
    }

    /// <summary>Release 1.0.0 had no such cool-down, so its checkpoints resume without one and not with one.</summary>
    private static string DescribeRate(TrainingSettings settings) => settings.CoolDown is null
        ? Text(settings.LearningRate)
        : $"{Text(settings.LearningRate)} with a cool-down of {Text(settings.CoolDown)}";

    private static string Describe(CaptureReservoir sample) => Describe(sample.Checksums);

    private static string Describe(uint[] captureChecksums) => $"{captureChecksums.Length}, {ChecksumOf(captureChecksums)}";

    private static string Describe(IEnumerable<Capture> captures) => Describe(captures.Select(CaptureReservoir.ChecksumOf).ToArray());

    private static string Describe(ArrayCalibration? calibration) =>
        calibration is null ? None : ChecksumOf(CalibrationParts.Numbers(calibration));

    /// <summary>
    /// A learned calibration is named by its settings, since its last digits depend on the processor. Settings that
    /// release 1.0.0 lacked add to its text only when they are used, so its checkpoints resume without them and not with them.
    /// </summary>
    internal static string Describe(CalibrationOptions options)
    {
        string method = options.LearnCoupling ? "learned with coupling" : "learned";
        IEnumerable<Capture> references = options.References.Select(pair => pair.Capture);
        IEnumerable<Angle> angles = options.References.SelectMany(pair => new[] { pair.Direction.Azimuth, pair.Direction.Elevation });
        string directions = ChecksumOf(angles.Select(angle => (float)angle.Degrees));
        return string.Concat(
            method,
            options.Reference is { } reference ? $" from the reference {Checksum(reference.Samples)} at {options.ReferenceDirection}" : "",
            options.LearnPositions ? ", with positions" : "",
            options.LearnNoise ? ", with noise" : "",
            options.References.Count > 0 ? $", with references ({Describe(references)}) at directions ({directions})" : "",
            options.NoiseCaptures.Count > 0 ? $", with noise captures ({Describe(options.NoiseCaptures)})" : "");
    }

    private static string Describe(GainPriors priors) =>
        ChecksumOf(priors.Priors.SelectMany(Numbers).Append(priors.PowerSpread));

    /// <summary>Degrees in single precision, which hides last digits that depend on the processor.</summary>
    private static string Describe(Angle[] angles) =>
        string.Join(" ", angles.Select(angle => ((float)angle.Degrees).ToString("R", CultureInfo.InvariantCulture)));

    /// <summary>Only an array with depth has heights, so that a flat one keeps the checksum of its checkpoints.</summary>
    private static IEnumerable<float> Numbers(AntennaArray array)
    {
        IEnumerable<double> heights = array.HasDepth ? array.Positions.Select(position => position.Z) : [];
        return array.Positions.SelectMany(position => new[] { position.X, position.Y }).Concat(heights).Select(value => (float)value);
    }

    private static Angle[] Limits(Sector sector) =>
        [sector.MinimumAzimuth, sector.MaximumAzimuth, sector.MinimumElevation, sector.MaximumElevation];

    private static IEnumerable<Complex> Numbers(ChannelPrior prior) =>
        prior.Mean.Concat(prior.Covariance.ToRowMajorArray());

    private static string Text(double? value) => value?.ToString("R", CultureInfo.InvariantCulture) ?? "default";

    private static string ChecksumOf<T>(IEnumerable<T> values)
        where T : unmanaged => $"checksum {Checksum<T>(values.ToArray())}";

    private static string Checksum<T>(ReadOnlySpan<T> values)
        where T : unmanaged => Container.Checksum(MemoryMarshal.AsBytes(values)).ToString("x8", CultureInfo.InvariantCulture);
}
