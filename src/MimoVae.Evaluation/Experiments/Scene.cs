using MimoVae.Channels;

namespace MimoVae.Evaluation;

/// <summary>What is simulated: a line of elements, and users at least 1° apart.</summary>
/// <param name="Name">The name in files and tables.</param>
/// <param name="Title">The name in figures.</param>
/// <param name="Prior">The users' gains.</param>
/// <param name="Spacing">The elements' spacing in wavelengths.</param>
/// <param name="LimitDegrees">Users lie within this angle of broadside.</param>
/// <param name="Elements">The line's elements.</param>
/// <param name="Snapshots">The snapshots in a capture.</param>
internal sealed record Scene(
    string Name,
    string Title,
    ChannelPrior Prior,
    double Spacing = 0.5,
    double LimitDegrees = 60,
    int Elements = 32,
    int Snapshots = 40)
{
    private const int StandardUsers = 3;
    private const int TrainingSeed = 1;
    private const int TestSeed = 2024;

    public static Scene Rayleigh { get; } = new("rayleigh", "Independent users (Rayleigh)", ChannelPrior.Rayleigh(StandardUsers));

    public static Scene Rician { get; } = new("rician", "Independent users (Rician)", ChannelPrior.Rician(StandardUsers));

    public static Scene Correlated { get; } = new("correlated", "Correlated users (0.9)", ChannelPrior.Correlated(StandardUsers));

    public static Scene Coherent { get; } = new("coherent", "Coherent users", ChannelPrior.Coherent(StandardUsers));

    /// <summary>At a whole wavelength, each user in ±25° has an alias beyond ±35°.</summary>
    public static Scene Aliased { get; } =
        new("rayleigh-aliased", "Spacing 1 λ, users within ±25°", ChannelPrior.Rayleigh(StandardUsers), Spacing: 1, LimitDegrees: 25);

    public int Users => Prior.Users;

    public AntennaArray Array { get; } = AntennaArray.UniformLinear(Elements, Spacing);

    public Sector Sector { get; } = Sector.FromDegrees(-LimitDegrees, LimitDegrees);

    public CaptureSimulator Test => Simulator.WithSeed(TestSeed);

    private CaptureSimulator Simulator =>
        CaptureSimulator.For(Array).WithSector(Sector).WithPrior(Prior).WithSnapshots(Snapshots);

    /// <summary>Captures whose SNRs are uniform over the range of those given.</summary>
    public SimulatedCapture[] Training(double[] snrsDb, int count) =>
        [.. Simulator.WithSeed(TrainingSeed).WithSnrDb(snrsDb.Min(), snrsDb.Max()).Simulate(count)];
}
