using System.Numerics;
using MimoVae.Channels;
using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>
/// The delays and beams of an angle-delay map, and the tables that lead there from an array's pilots. Immutable.
/// Row d of a map has the delay EarliestDelay + d/Delays · DelayPeriod.
/// </summary>
internal sealed class MapGrid
{
    /// <summary>The oversampling of the maps that are gated, on every axis.</summary>
    public const int Oversampling = 2;

    /// <summary>A map of this many entries takes 128 MB, and an estimate needs about a dozen.</summary>
    private const long MostEntries = 1 << 24;

    public MapGrid(AntennaArray array, PilotComb comb, int oversampling = Oversampling)
        : this(array, comb, new BeamTable(array, oversampling), new FftPlan(oversampling * comb.Teeth))
    {
    }

    private MapGrid(AntennaArray array, PilotComb comb, BeamTable beams, FftPlan fft)
    {
        Array = array;
        Comb = comb;
        Beams = beams;
        Fft = fft;
        if ((long)Delays * Columns > MostEntries)
        {
            throw new ArgumentException(
                $"The {array} with {comb.Grid} needs a map of {Delays} delays by {Beams.Beams} beams, and the limit is "
                + $"{MostEntries} entries. Split the band into parts.");
        }

        EntryNoise = Beams.NoiseGain * comb.MatchedWeights.Sum(weight => weight * weight) / Delays;
        double[] xs = Centred([.. array.Positions.Select(position => position.X)], Beams.X);
        double[] ys = array.IsPlanar
            ? Centred([.. array.Positions.Select(position => position.Y)], Beams.Y)
            : new double[Elements];
        ElementPlaces = [.. xs.Zip(ys)];
        ToothPlaces =
            [.. Enumerable.Range(0, comb.Teeth).Select(tooth => ((2.0 * tooth) + 1 - comb.Teeth) / comb.Teeth)];
    }

    public AntennaArray Array { get; }

    public PilotComb Comb { get; }

    public BeamTable Beams { get; }

    public FftPlan Fft { get; }

    public int Elements => Array.Elements;

    public int Delays => Fft.Length;

    /// <summary>The cells along the delay, each as long as the band resolves.</summary>
    public int DelayCells => Delays / Oversampling;

    /// <summary>The length of a map's row: its beams and their padding.</summary>
    public int Columns => FloatRows.Pad(Beams.Beams);

    /// <summary>The length of a real map.</summary>
    public int Entries => Delays * Columns;

    /// <summary>The number of noisy values in one symbol.</summary>
    public int Samples => Elements * Comb.Pilots;

    /// <summary>The noisy values for each entry of a map, the padding aside.</summary>
    public double SamplesPerEntry => (double)Samples / Delays / Beams.Beams;

    /// <summary>The power in an entry of the matched filter's map when the pilots are unit noise.</summary>
    public double EntryNoise { get; }

    /// <summary>Where each element lies in the aperture, whose edges are −1 and 1 on each axis.</summary>
    public (double X, double Y)[] ElementPlaces { get; }

    /// <summary>Where each tooth lies in the band, whose edges are −1 and 1.</summary>
    public double[] ToothPlaces { get; }

    /// <summary>The same with another response of the receiver on each pilot.</summary>
    public MapGrid WithResponse(Complex[] response) => new(Array, new PilotComb(Comb.Grid, response), Beams, Fft);

    /// <summary>An empty matrix of pilots, [teeth, elements].</summary>
    public ComplexRows NewPilots() => new(Comb.Teeth, Elements);

    /// <summary>An empty map, [delays, beams].</summary>
    public ComplexRows NewMap() => new(Delays, Beams.Beams);

    private static double[] Centred(double[] coordinates, BeamAxis axis)
    {
        double centre = (coordinates.Min() + coordinates.Max()) / 2;
        double halfAperture = axis.Cells / axis.Period / 2;
        return [.. coordinates.Select(coordinate => (coordinate - centre) / halfAperture)];
    }
}
