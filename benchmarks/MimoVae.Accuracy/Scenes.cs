using MimoVae.Channels;

namespace MimoVae.Accuracy;

/// <summary>The standard scenario, and the separate draws for training and for scoring.</summary>
internal static class Scenes
{
    /// <summary>32 elements half a wavelength apart, 3 Rayleigh users within ±60° and at least 1° apart, 40 snapshots.</summary>
    public static CaptureSimulator Standard { get; } = CaptureSimulator.For(AntennaArray.UniformLinear(32));

    public static IReadOnlyDictionary<string, CaptureSimulator> Channels { get; } = new Dictionary<string, CaptureSimulator>
    {
        ["rayleigh"] = Standard,
        ["rician"] = Standard.WithChannel(users => ChannelPrior.Rician(users)),
        ["correlated"] = Standard.WithChannel(users => ChannelPrior.Correlated(users)),
        ["coherent"] = Standard.WithChannel(ChannelPrior.Coherent),
    };

    /// <summary>Unlabelled training captures from −10 to 20 dB.</summary>
    public static IEnumerable<Capture> Traffic(CaptureSimulator scene, int count) => scene.WithSeed(1).WithSnrDb(-10, 20).Simulate(count).Select(truth => truth.Capture);

    /// <summary>Captures for scoring, from a seed that neither training nor tuning uses.</summary>
    public static SimulatedCapture[] Unseen(CaptureSimulator scene, double snrDb, int count = 10_000) => [.. scene.WithSeed(2024).WithSnrDb(snrDb).Simulate(count)];
}
