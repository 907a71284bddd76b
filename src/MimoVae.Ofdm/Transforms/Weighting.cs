using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>A real weight for every pilot, as the product of one for its tooth and one for its element.</summary>
internal sealed class Weighting
{
    /// <summary>Makes the weighting of the matched filter.</summary>
    public Weighting(MapGrid grid)
    {
        Teeth = [.. grid.Comb.MatchedWeights];
        Elements = new float[FloatRows.Pad(grid.Elements)];
        Elements.AsSpan(0, grid.Elements).Fill(1);
    }

    public float[] Teeth { get; }

    /// <summary>Padded with zeros.</summary>
    public float[] Elements { get; }

    /// <summary>The window cos(π/2 · place)^strength, which trades resolution for lower side lobes.</summary>
    public static double Taper(double place, double strength) => Math.Pow(double.CosPi(place / 2), strength);

    /// <summary>Multiplies each weight by a function of its place in the band or aperture, on each axis.</summary>
    public Weighting Shaped(MapGrid grid, Func<double, double> ofTooth, Func<double, double> ofElement)
    {
        for (int tooth = 0; tooth < Teeth.Length; tooth++)
        {
            Teeth[tooth] *= (float)ofTooth(grid.ToothPlaces[tooth]);
        }

        foreach ((int element, (double x, double y)) in grid.ElementPlaces.Index())
        {
            Elements[element] *= (float)(ofElement(x) * (grid.Array.IsPlanar ? ofElement(y) : 1));
        }

        return this;
    }
}
