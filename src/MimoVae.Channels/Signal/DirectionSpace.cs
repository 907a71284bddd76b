namespace MimoVae.Channels;

/// <summary>What an array can measure of a direction: which parameters a source has, and how a sector limits them.</summary>
internal sealed class DirectionSpace
{
    private DirectionSpace(int axes) => Axes = axes;

    /// <summary>A line measures ux alone.</summary>
    public static DirectionSpace Line { get; } = new(axes: 1);

    /// <summary>A plane measures ux and uy.</summary>
    public static DirectionSpace Plane { get; } = new(axes: 2);

    /// <summary>The number of parameters of one source.</summary>
    public int Axes { get; }

    public bool HasElevation => Axes > 1;

    public ParameterLayout Layout(int sources) => new(sources, Axes);

    /// <summary>Moves a source onto the sector's edge if it lies outside.</summary>
    public DirectionCosines Clamp(Sector sector, DirectionCosines source)
    {
        (double ux, double uy) = sector.Clamp(source.Ux, source.Uy, HasElevation);
        return new(ux, uy);
    }

    /// <summary>Whether a source lies in the sector, or within <paramref name="margin"/> of it on every axis.</summary>
    public bool Contains(Sector sector, DirectionCosines source, double margin = 1e-9) =>
        sector.Contains(source.Ux, source.Uy, HasElevation, margin);

    public DirectionCosines Centre(Sector sector)
    {
        (double ux, double uy) = sector.Centre(HasElevation);
        return new(ux, uy);
    }

    /// <summary>One source's block of a covariance of all the parameters, which are in the order of <see cref="Layout"/>.</summary>
    public DirectionCovariance BlockOf(ReadOnlySpan<double> covariance, int sources, int source)
    {
        ParameterLayout layout = Layout(sources);
        int x = layout.IndexOf(source, axis: 0);
        double xx = covariance[(x * layout.Count) + x];
        if (!HasElevation)
        {
            return new(xx, 0, 0);
        }

        int y = layout.IndexOf(source, axis: 1);
        return new(xx, covariance[(x * layout.Count) + y], covariance[(y * layout.Count) + y]);
    }
}
