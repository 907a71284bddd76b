using MimoVae.Channels;

namespace MimoVae.Evaluation;

/// <summary>What is simulated: 3 users at least 1° apart, 40 snapshots, and a line of 32 elements.</summary>
/// <param name="Name">The name in files and tables.</param>
/// <param name="Title">The name in figures.</param>
/// <param name="Prior">The users' gains.</param>
/// <param name="Spacing">The elements' spacing in wavelengths.</param>
/// <param name="LimitDegrees">Users lie within this angle of broadside.</param>
internal sealed record Scene(
    string Name, string Title, ChannelPrior Prior, double Spacing = 0.5, double LimitDegrees = 60)
{
    public const int Users = 3;
    private const int TrainingSeed = 1;
    private const int TestSeed = 2024;

    public static Scene Rayleigh { get; } = new("rayleigh", "Independent users (Rayleigh)", ChannelPrior.Rayleigh(Users));

    public static Scene Rician { get; } = new("rician", "Independent users (Rician)", ChannelPrior.Rician(Users));

    public static Scene Correlated { get; } = new("correlated", "Correlated users (0.9)", ChannelPrior.Correlated(Users));

    public static Scene Coherent { get; } = new("coherent", "Coherent users", ChannelPrior.Coherent(Users));

    /// <summary>At a whole wavelength, each user in ±25° has an alias beyond ±35°.</summary>
    public static Scene Aliased { get; } =
        new("rayleigh-aliased", "Spacing 1 λ, users within ±25°", ChannelPrior.Rayleigh(Users), Spacing: 1, LimitDegrees: 25);

    public AntennaArray Array { get; } = AntennaArray.UniformLinear(32, Spacing);

    public Sector Sector { get; } = Sector.FromDegrees(-LimitDegrees, LimitDegrees);

    public CaptureSimulator Test => Simulator.WithSeed(TestSeed);

    private CaptureSimulator Simulator => CaptureSimulator.For(Array).WithSector(Sector).WithPrior(Prior);

    /// <summary>Captures whose SNRs are uniform over the range of those given.</summary>
    public SimulatedCapture[] Training(double[] snrsDb, int count) =>
        [.. Simulator.WithSeed(TrainingSeed).WithSnrDb(snrsDb.Min(), snrsDb.Max()).Simulate(count)];
}
