using System.Numerics;
using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.Ofdm;

/// <summary>
/// Simulates an array's noisy pilots, from 3GPP's CDL models or from given rays. The array's calibration is simulated
/// as its faults. Each <c>With</c> call returns a new simulator.
/// </summary>
public sealed class OfdmSimulator
{
    private const double LargestSnrDb = 200;

    private readonly Settings _settings;

    private OfdmSimulator(Settings settings) => _settings = settings;

    /// <summary>
    /// Starts with all five CDL models, delay spreads of 30 to 300 ns, one symbol, an SNR of 0 dB and the seed 1.
    /// </summary>
    /// <exception cref="ArgumentException">The calibration has a noise covariance or DC offsets.</exception>
    public static OfdmSimulator For(AntennaArray array, OfdmGrid grid)
    {
        ArgumentNullException.ThrowIfNull(array);
        ArgumentNullException.ThrowIfNull(grid);
        CalibrationCheck.RequireUsable(array);
        return new OfdmSimulator(new Settings(array, grid));
    }

    /// <summary>
    /// Sets the models that each capture draws one of. It is turned by up to ±50° in azimuth, delayed by up to 200 ns,
    /// and scaled to a mean power of 1 in a sample.
    /// </summary>
    public OfdmSimulator WithProfiles(params IEnumerable<CdlProfile> profiles)
    {
        ArgumentNullException.ThrowIfNull(profiles);
        CdlTable[] tables = [.. profiles.Select(CdlTable.Of)];
        return tables.Length > 0
            ? new OfdmSimulator(_settings with { Tables = tables, Rays = null })
            : throw new ArgumentException("Give at least one profile.", nameof(profiles));
    }

    /// <summary>Sets the range from which each capture's CDL model draws its RMS delay spread uniformly.</summary>
    public OfdmSimulator WithDelaySpread(double minimumSeconds, double maximumSeconds)
    {
        Guard.InRange(minimumSeconds, 0, 1, "The least delay spread in seconds");
        Guard.InRange(maximumSeconds, minimumSeconds, 1, "The largest delay spread in seconds");
        return new OfdmSimulator(_settings with { DelaySpread = (minimumSeconds, maximumSeconds) });
    }

    /// <summary>Replaces the CDL models with these rays, which are not turned, delayed or scaled.</summary>
    /// <param name="rays">The rays.</param>
    /// <param name="randomPhases">Whether each capture draws the phase of each ray anew.</param>
    public OfdmSimulator WithRays(IEnumerable<PropagationPath> rays, bool randomPhases = false)
    {
        ArgumentNullException.ThrowIfNull(rays);
        PropagationPath[] all = [.. rays];
        bool finite = all.All(ray => double.IsFinite(ray.DelaySeconds) && Complex.IsFinite(ray.Gain));
        return finite && all.Any(ray => ray.Gain != Complex.Zero)
            ? new OfdmSimulator(_settings with { Rays = all, RandomPhases = randomPhases })
            : throw new ArgumentException(
                "Give rays with finite delays and gains, at least one of them with a gain above 0.", nameof(rays));
    }

    /// <summary>
    /// Sets the channel's mean power in a sample over the noise variance. Positive infinity adds no noise.
    /// </summary>
    public OfdmSimulator WithSnrDb(double snrDb) => double.IsPositiveInfinity(snrDb)
        ? new OfdmSimulator(_settings with { SnrDb = (snrDb, snrDb) })
        : WithSnrDb(snrDb, snrDb);

    /// <summary>Sets the range from which each capture draws its SNR uniformly.</summary>
    public OfdmSimulator WithSnrDb(double minimumDb, double maximumDb)
    {
        Guard.InRange(minimumDb, -LargestSnrDb, LargestSnrDb, "The lowest SNR in dB");
        Guard.InRange(maximumDb, minimumDb, LargestSnrDb, "The highest SNR in dB");
        return new OfdmSimulator(_settings with { SnrDb = (minimumDb, maximumDb) });
    }

    /// <summary>Sets the symbols in a capture. They share one channel, and each has its own noise.</summary>
    public OfdmSimulator WithSymbols(int symbols)
    {
        Guard.InRange(symbols, 1, OfdmCapture.MostSymbols, "The number of symbols");
        return new OfdmSimulator(_settings with { Symbols = symbols });
    }

    /// <summary>
    /// Sets the seed. A seed gives the same channels whatever the SNR, the pilots and the number of symbols.
    /// </summary>
    public OfdmSimulator WithSeed(int seed) => new(_settings with { Seed = seed });

    /// <summary>Simulates captures one by one. Each enumeration gives the same ones.</summary>
    public IEnumerable<SimulatedOfdmCapture> Simulate(int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        return Enumerate(count);
    }

    private IEnumerable<SimulatedOfdmCapture> Enumerate(int count)
    {
        var channelRandom = new SeededRandom(_settings.Seed);
        var noiseRandom = new SeededRandom(channelRandom.NextIndex(int.MaxValue));
        for (int index = 0; index < count; index++)
        {
            PropagationPath[] rays = DrawRays(channelRandom);
            Complex[] channel = RaySum.Of(rays, _settings.Array, _settings.Grid);
            double power = channel.Average(sample => sample.MagnitudeSquared());
            if (_settings.Rays is null)
            {
                double scale = 1 / Math.Sqrt(power);
                rays = Array.ConvertAll(rays, ray => ray with { Gain = ray.Gain * scale });
                channel = Array.ConvertAll(channel, sample => sample * scale);
                power = 1;
            }

            (double lowestDb, double highestDb) = _settings.SnrDb;
            double snrDb = lowestDb == highestDb ? lowestDb : noiseRandom.NextUniform(lowestDb, highestDb);
            yield return Receive(channel, rays, power * Math.Pow(10, -snrDb / 10), noiseRandom);
        }
    }

    private PropagationPath[] DrawRays(SeededRandom random)
    {
        if (_settings.Rays is { } given)
        {
            return _settings.RandomPhases
                ? Array.ConvertAll(given, ray => ray with { Gain = ray.Gain * CdlRays.RandomGain(1, random) })
                : given;
        }

        CdlTable table = _settings.Tables[random.NextIndex(_settings.Tables.Length)];
        double delaySpread = random.NextUniform(_settings.DelaySpread.Minimum, _settings.DelaySpread.Maximum);
        return CdlRays.Draw(table, delaySpread, random);
    }

    private SimulatedOfdmCapture Receive(
        Complex[] channel, PropagationPath[] rays, double noiseVariance, SeededRandom random)
    {
        OfdmGrid grid = _settings.Grid;
        var clean = new Complex32[_settings.Symbols * channel.Length];
        var noisy = new Complex32[clean.Length];
        double deviation = Math.Sqrt(noiseVariance);
        for (int i = 0; i < clean.Length; i++)
        {
            clean[i] = (Complex32)channel[i % channel.Length];
        }

        for (int row = 0; row < clean.Length; row += grid.Subcarriers)
        {
            foreach (int pilot in grid.PilotSpan)
            {
                noisy[row + pilot] = clean[row + pilot] + (Complex32)(deviation * random.NextComplexNormal());
            }
        }

        int elements = _settings.Array.Elements;
        return new SimulatedOfdmCapture(
            new OfdmCapture(noisy, grid, elements), new OfdmCapture(clean, grid, elements), rays, noiseVariance);
    }

    private sealed record Settings(AntennaArray Array, OfdmGrid Grid)
    {
        public CdlTable[] Tables { get; init; } = [.. Enum.GetValues<CdlProfile>().Select(CdlTable.Of)];

        public (double Minimum, double Maximum) DelaySpread { get; init; } = (30e-9, 300e-9);

        public PropagationPath[]? Rays { get; init; }

        public bool RandomPhases { get; init; }

        public (double Lowest, double Highest) SnrDb { get; init; }

        public int Symbols { get; init; } = 1;

        public int Seed { get; init; } = 1;
    }
}
