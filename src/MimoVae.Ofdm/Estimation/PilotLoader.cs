using MathNet.Numerics;
using MimoVae.Channels;
using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>
/// What every estimate and all training start with: checking a capture, measuring its noise, and scaling its pilots to
/// unit noise. An instance belongs to one thread.
/// </summary>
internal sealed class PilotLoader
{
    private readonly PilotCheck _check;
    private readonly NoiseMeter _meter;

    /// <param name="grid">The array and its pilots.</param>
    /// <param name="width">The vectors' width in bits.</param>
    public PilotLoader(MapGrid grid, int width)
    {
        // LMMSE multiplies by tables with a column for each subcarrier of a block.
        int longestRow = Math.Max(grid.Beams.Beams, Math.Max(grid.Elements, LmmseBasis.MostBlockPilots));
        Transform = new MapTransform(grid, MapKernels.Create(width, longestRow, grid.Delays));
        Profile = new DelayProfile(grid, Transform.Kernels);
        Modes = new SymbolModes(grid.Comb, grid.Elements);
        Pilots = grid.NewPilots();
        _check = new PilotCheck(grid.Comb.Grid);
        _meter = new NoiseMeter(Transform, Profile);
    }

    public MapTransform Transform { get; }

    public DelayProfile Profile { get; }

    /// <summary>The modes of the capture that was measured last.</summary>
    public SymbolModes Modes { get; }

    /// <summary>The mode that was loaded last, [teeth, elements].</summary>
    public ComplexRows Pilots { get; }

    /// <summary>Checks and measures a capture. The summary's expected error is not set.</summary>
    /// <param name="samples">The capture's samples.</param>
    /// <param name="noiseVariance">The noise variance, or null to measure it.</param>
    public OfdmSummary Measure(ReadOnlySpan<Complex32> samples, double? noiseVariance)
    {
        if (noiseVariance is { } given)
        {
            Guard.Positive(given, "The noise variance", nameof(noiseVariance));
        }

        (double power, int? suspect) = _check.Inspect(samples);
        Modes.Find(samples, power);

        // Unit power keeps the squares within single precision, whatever the capture's scale.
        double unit = Modes.Power(0);
        Modes.Load(samples, mode: 0, 1 / Math.Sqrt(unit), Pilots);
        double measured = Math.Min(unit * _meter.Measure(Pilots), Modes.PowerBesideFirst());
        double noise = Math.Max(noiseVariance ?? measured, NoiseMeter.LeastShare * unit);
        return new OfdmSummary
        {
            NoiseVariance = noise,
            SuspectSubcarrier = suspect,
            DelaysMayAlias = AliasCheck.MayAlias(Transform.Grid, _meter.Powers, noise / unit),
        };
    }

    /// <summary>Checks a capture and finds its modes, for a caller that knows its noise.</summary>
    public void FindModes(ReadOnlySpan<Complex32> samples) => Modes.Find(samples, _check.Inspect(samples).Power);

    /// <summary>
    /// Loads one mode of the capture whose modes were found last, scaled so that this noise variance becomes 1.
    /// </summary>
    public ComplexRows Load(ReadOnlySpan<Complex32> samples, int mode, double noiseVariance)
    {
        Modes.Load(samples, mode, 1 / Math.Sqrt(noiseVariance), Pilots);
        return Pilots;
    }
}
