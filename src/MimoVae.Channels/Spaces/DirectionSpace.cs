namespace MimoVae.Channels;

/// <summary>
/// What an array can measure of a direction: which coordinates a source has, how it moves, and how a sector limits it.
/// Steps, derivatives and covariances refer to the axes of <see cref="Tangent"/>. Immutable.
/// </summary>
internal abstract class DirectionSpace(int axes, bool isCurved)
{
    /// <summary>A point this close to a sector lies in it.</summary>
    protected const double OnEdge = 1e-9;

    /// <summary>A line measures ux alone.</summary>
    public static DirectionSpace Line { get; } = new CosineSpace(axes: 1);

    /// <summary>A plane measures ux and uy.</summary>
    public static DirectionSpace Plane { get; } = new CosineSpace(axes: 2);

    /// <summary>An array that takes its sources to lie on the horizon measures their bearings.</summary>
    public static DirectionSpace Horizon { get; } = new HorizonSpace();

    /// <summary>The number of coordinates of one source.</summary>
    public int Axes { get; } = axes;

    public bool HasElevation => Axes > 1;

    /// <summary>
    /// Whether the coordinates are angles. A curved space closes on itself and has nothing beyond its horizon, and a phase
    /// ramp across the array does not merely shift its directions.
    /// </summary>
    public bool IsCurved { get; } = isCurved;

    /// <summary>The sector that holds the whole space.</summary>
    public abstract Sector Whole { get; }

    /// <summary>Whether another space has the same coordinates.</summary>
    public bool IsLike(DirectionSpace other) => other.Axes == Axes && other.IsCurved == IsCurved;

    public ParameterLayout Layout(int sources) => new(sources, Axes);

    /// <summary>A direction's coordinates. What the space cannot measure of it is lost.</summary>
    public abstract Coordinates Locate(Direction direction);

    public Coordinates[] Locate(IEnumerable<Direction> directions) => [.. directions.Select(Locate)];

    /// <summary>The direction at some coordinates, which must not lie beyond the horizon.</summary>
    public abstract Direction ToDirection(Coordinates source);

    /// <summary>The unit vector toward a source.</summary>
    public abstract Vector3D Toward(Coordinates source);

    /// <summary>The derivative of <see cref="Toward"/> for a step along an axis.</summary>
    public abstract Vector3D Tangent(Coordinates source, int axis);

    /// <summary>Where a step from a source leads.</summary>
    public virtual Coordinates Move(Coordinates source, Coordinates step) => source + step;

    /// <summary>The shortest step that leads from one source to another.</summary>
    public virtual Coordinates StepBetween(Coordinates from, Coordinates to) => to - from;

    /// <summary>The one set of coordinates that stands for all those with the same response, such as angles a turn apart.</summary>
    public virtual Coordinates Normalise(Coordinates source) => source;

    /// <summary>What sources are sorted by: the coordinates' form of <see cref="Direction.Order"/>.</summary>
    public virtual double OrderOf(Coordinates source) => source.U;

    /// <summary>Moves a source onto the sector's edge if it lies outside.</summary>
    public abstract Coordinates Clamp(Sector sector, Coordinates source);

    /// <summary>Whether a source lies in the sector, or within <paramref name="margin"/> of it on every axis.</summary>
    public bool Contains(Sector sector, Coordinates source, double margin = OnEdge)
    {
        Coordinates inward = StepBetween(source, Clamp(sector, source));
        return Math.Abs(inward.U) <= margin && Math.Abs(inward.V) <= margin;
    }

    public abstract Coordinates Centre(Sector sector);

    /// <summary>Why a sector cannot limit this space, and what to give instead; null if it can.</summary>
    public abstract string? Objection(Sector sector);

    /// <summary>The variances of a direction's angles, given the covariance of its steps.</summary>
    public abstract AngleVariances VariancesOf(Direction direction, DirectionCovariance covariance);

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
