using MimoVae.Channels;
using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>
/// A channel's power by delay and by the direction cosine ux, for pictures. A plane's is its largest over uy.
/// </summary>
internal sealed class AngleDelayMap
{
    /// <summary>The window keeps the side lobes about 25 dB down.</summary>
    private const double TaperStrength = 1;

    private readonly MapGrid _grid;
    private readonly float[] _powers;

    /// <summary>Maps the first symbol's pilots.</summary>
    public AngleDelayMap(AntennaArray array, OfdmCapture capture)
    {
        _grid = PathPursuit.SearchGrid(new MapGrid(array, new PilotComb(capture.Grid)));
        _powers = new float[_grid.Entries];
        ComplexRows pilots = _grid.NewPilots();
        ComplexRows map = _grid.NewMap();
        var loader = new PilotLoader(_grid, Kernels.BestWidth);
        ReadOnlySpan<MathNet.Numerics.Complex32> samples =
            capture.Samples[..(capture.Elements * capture.Grid.Subcarriers)];
        if (!ExactSamples.AreAllZero(samples))
        {
            loader.FindModes(samples);
            pilots = loader.Load(samples, mode: 0, noiseVariance: loader.Modes.Power(0));
            loader.Profile.FillHoles(pilots);
        }

        var window = new Weighting(_grid);
        window.Teeth.AsSpan().Fill(1);
        loader.Transform.Analyse(pilots, window.Shaped(_grid, Taper, Taper), map);
        loader.Transform.Kernels.Power(map, scale: 1, _powers);
        Peak = _powers.Max();
    }

    public int Delays => _grid.Delays;

    public double Peak { get; }

    public double DelaySeconds(int row) =>
        _grid.Comb.Grid.EarliestDelaySeconds + (_grid.Comb.Grid.DelayPeriod * row / Delays);

    /// <summary>The power at each delay in the beams nearest to a direction cosine.</summary>
    public double[] AlongDelay(double ux)
    {
        BeamTable beams = _grid.Beams;
        double[] distances =
            [.. Enumerable.Range(0, beams.Beams).Select(beam => Math.Abs(beams.X.Wrap(beams.Cosines(beam).U - ux)))];
        double least = distances.Min();
        int[] nearest = [.. Enumerable.Range(0, beams.Beams).Where(beam => distances[beam] == least)];
        return [.. Enumerable.Range(0, Delays).Select(row => (double)nearest.Max(beam => _powers[(row * _grid.Columns) + beam]))];
    }

    private static double Taper(double place) => Weighting.Taper(place, TaperStrength);
}
