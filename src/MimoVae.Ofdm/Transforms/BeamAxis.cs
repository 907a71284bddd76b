namespace MimoVae.Ofdm;

/// <summary>
/// One direction cosine, divided into cells that are each about a beam wide and together span one period.
/// </summary>
/// <param name="Cells">The number of cells.</param>
/// <param name="Period">The span of the direction cosine, which is 1 over the elements' spacing.</param>
/// <param name="Repeats">Whether the elements lie on a lattice, so that their response repeats after a period.</param>
internal readonly record struct BeamAxis(int Cells, double Period, bool Repeats)
{
    /// <summary>
    /// Elements may stray from a lattice by this share of its spacing, or of a wavelength if that is less.
    /// </summary>
    private const double LatticeTolerance = 0.02;

    /// <summary>The spacing in wavelengths at which one period covers every direction.</summary>
    private const double HalfWavelength = 0.5;

    /// <summary>The axis of a line's missing second coordinate.</summary>
    public static BeamAxis None => new(Cells: 1, Period: 0, Repeats: false);

    /// <param name="coordinates">Each element's position along the axis, in wavelengths.</param>
    public static BeamAxis Of(double[] coordinates)
    {
        double? lattice = LatticeSpacing(coordinates);
        double spacing = lattice ?? HalfWavelength;
        double extent = coordinates.Max() - coordinates.Min();
        int cells = (int)Math.Ceiling((extent / spacing) - LatticeTolerance) + 1;
        return new BeamAxis(cells, 1 / spacing, Repeats: lattice is not null);
    }

    /// <summary>The direction cosine of one of the <paramref name="oversampling"/> beams in a cell.</summary>
    public double Cosine(int cell, int beam, int oversampling) =>
        Period * (((cell + ((double)beam / oversampling)) / Cells) - 0.5);

    /// <summary>The direction cosine nearest to boresight that the array cannot tell from this one.</summary>
    public double Wrap(double cosine) => Repeats ? Math.IEEERemainder(cosine, Period) : cosine;

    /// <summary>
    /// The spacing of a lattice that holds every element, unless it is much finer than the array needs.
    /// </summary>
    private static double? LatticeSpacing(double[] coordinates)
    {
        double[] offsets = [.. coordinates.Order().Select(coordinate => coordinate - coordinates.Min())];
        double extent = offsets[^1];
        double negligible = LatticeTolerance * Math.Min(1, extent / offsets.Length);
        double shortest = offsets.Skip(1)
            .Zip(offsets, (upper, lower) => upper - lower)
            .Where(gap => gap > negligible)
            .Min();
        double steps = Math.Round(extent / shortest);
        double spacing = extent / steps;
        bool holdsAll = offsets.All(
            offset => Math.Abs(Math.IEEERemainder(offset, spacing)) <= LatticeTolerance * Math.Min(1, spacing));
        bool isCoarse = steps <= Math.Max(offsets.Length, 2 * extent / HalfWavelength);
        return holdsAll && isCoarse ? spacing : null;
    }
}
