namespace MimoVae.Channels;

/// <summary>Judges from the elements' positions what an array can measure.</summary>
internal static class ArrayShape
{
    /// <summary>Coordinates that differ by less than this many wavelengths are the same.</summary>
    public const double Tolerance = 1e-6;

    private const double LeastExtentInWavelengths = 1e-3;

    /// <summary>The positions, if they can be an array's.</summary>
    public static ElementPosition[] Checked(IEnumerable<ElementPosition> positions)
    {
        ArgumentNullException.ThrowIfNull(positions);
        ElementPosition[] all = [.. positions.Take(Limits.Elements + 1)];
        Guard.Elements(all.Length);
        double extent = Enumerable.Range(0, 3).Max(axis => Extent(all, axis));
        bool isFinite = all.All(position => double.IsFinite(position.X + position.Y + position.Z));
        if (!isFinite || extent < LeastExtentInWavelengths || extent > Limits.ApertureInWavelengths)
        {
            throw new ArgumentException(
                $"The elements' positions must be finite and span 0.001 to {Limits.ApertureInWavelengths} wavelengths. "
                + "Give them in wavelengths, not metres or millimetres.",
                nameof(positions));
        }

        return all;
    }

    /// <summary>Whether the elements differ along an axis.</summary>
    public static bool Spans(IReadOnlyList<ElementPosition> positions, int axis) => Extent(positions, axis) > Tolerance;

    /// <summary>The directions that elements in these places tell apart.</summary>
    public static DirectionSpace SpaceOf(IReadOnlyList<ElementPosition> positions)
    {
        if (!Spans(positions, axis: 2))
        {
            return Spans(positions, axis: 1) ? DirectionSpace.Plane : DirectionSpace.Line;
        }

        if (!Spans(positions, axis: 1) && IsLineWithDepth(positions))
        {
            return DirectionSpace.Line;
        }

        var plane = PlaneFit.Of(positions);
        return plane is { IsThin: true, FacesAlongZ: true }
            ? DirectionSpace.Plane
            : new SphereSpace(front: plane.IsThin ? plane.Normal : null);
    }

    /// <summary>Whether elements that differ in z still lie on one line, as far as a wave can tell.</summary>
    public static bool IsLineWithDepth(IReadOnlyList<ElementPosition> positions)
    {
        var plane = PlaneFit.Of(positions);
        return Spans(positions, axis: 2) && new LineFit(Tilt: 0, plane.SpreadAlong, plane.SpreadAcross).IsThin;
    }

    /// <summary>
    /// The length of the evenly filled line that has the same spread as the elements, along the direction in which they spread
    /// most. Only x and y count for bearings.
    /// </summary>
    public static double WidestAperture(AntennaArray array)
    {
        double spread = array.MeasuresBearings ? LineFit.Of(array.Positions).SpreadAlong : PlaneFit.Of(array.Positions).SpreadAlong;
        return Math.Sqrt(12) * spread;
    }

    private static double Extent(IReadOnlyList<ElementPosition> positions, int axis) =>
        positions.Max(position => Math.Abs(position.Along(axis) - positions[0].Along(axis)));
}
