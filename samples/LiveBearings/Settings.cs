namespace LiveBearings;

/// <summary>The app's configuration. Each setting is also a flag, such as <c>--Port 8080</c>.</summary>
internal sealed class Settings
{
    /// <summary>The port on loopback; 0 for any free one.</summary>
    public int Port { get; init; } = 5080;

    /// <summary>A KrakenSDR's address or .iqf files; null for a simulated stream.</summary>
    public string? Source { get; init; }

    /// <summary>The radius of the circle of antennas.</summary>
    public double RadiusMetres { get; init; } = 0.21;

    /// <summary>The width of the sub-band; null for the whole band.</summary>
    public double? BandwidthHz { get; init; }

    /// <summary>The middle of the sub-band, counted from the centre frequency.</summary>
    public double BandOffsetHz { get; init; }

    /// <summary>The most sources at once.</summary>
    public int MostUsers { get; init; } = 3;

    /// <summary>The age from which the page shows the latest result as stale.</summary>
    public double StaleSeconds { get; init; } = 3;
}
