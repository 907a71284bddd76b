using MimoVae.Channels;

namespace MimoVae.Tracking;

/// <summary>The settings of a <see cref="TrackerBuilder"/>. Angles are in radians, and times in captures.</summary>
/// <param name="Beam">The width of the array's beam.</param>
internal sealed record TrackerSettings(double Beam)
{
    /// <summary>A small array's beam is too wide to serve as a scale of motion, so 10° stands in for it.</summary>
    private const double WidestScale = Math.PI / 18;

    /// <summary>A target is lost once it is this uncertain, however fast it may move: 30°.</summary>
    public const double MostLostDeviation = Math.PI / 6;

    private const int DefaultMemory = 100;

    public int Confirmation { get; init; } = 3;

    public int Coasting { get; init; } = 3;

    /// <summary>The memory that was set, if any.</summary>
    public int? Memory { get; init; }

    /// <summary>The misses in a row that end a track. By default it outlives its coasting.</summary>
    public long EndingMisses => Memory is { } memory ? Math.Max(1, memory) : Math.Max(DefaultMemory, Coasting + 1L);

    /// <summary>The compass bearing of the array's +x axis; null to report the array's own bearings.</summary>
    public Angle? Heading { get; init; }

    public double FastestRate { get; init; } = Math.Min(Beam, WidestScale);

    /// <summary>The standard deviation of a coasting target's position at which it ends.</summary>
    public double LostDeviation => Math.Min(MostLostDeviation, 2 * Math.Max(FastestRate, Math.Min(Beam, WidestScale)));
}
