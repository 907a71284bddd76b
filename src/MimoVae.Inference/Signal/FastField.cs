using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>The SIMD form of a <see cref="SmoothField"/>. Its weights cancel each other, so it sums in double precision.</summary>
internal sealed class FastField
{
    private readonly SmoothField _definition;
    private readonly DirectionSpace _space;
    private readonly Vector3D[] _centres;
    private readonly PreciseRows _weights;
    private readonly PreciseRows _sums;

    public FastField(SmoothField definition, DirectionSpace space)
    {
        _definition = definition;
        _space = space;
        _centres = [.. definition.Centres.ToArray().Select(centre => SmoothField.PointOf(space, centre))];
        _weights = new(definition.Weights.RowCount, definition.Weights.ColumnCount);
        _sums = new(1 + space.Axes, definition.Weights.ColumnCount);
        foreach ((int centre, int output, System.Numerics.Complex weight) in definition.Weights.EnumerateIndexed())
        {
            _weights[centre, output] = weight;
        }
    }

    /// <summary>The outputs in row 0, and their slopes along each axis in the rows after it. They hold until the next call.</summary>
    public PreciseRows Evaluate(Coordinates place)
    {
        Vector3D point = SmoothField.PointOf(_space, place);
        Span<Vector3D> tangents = stackalloc Vector3D[_space.Axes];
        for (int axis = 0; axis < tangents.Length; axis++)
        {
            tangents[axis] = SmoothField.TangentOf(_space, place, axis);
        }

        _sums.Clear();
        for (int centre = 0; centre < _weights.Rows; centre++)
        {
            Vector3D fromCentre = point - _centres[centre];
            double bump = SmoothField.Bump(fromCentre, _definition.Width);
            _sums.Add(0, bump, _weights, centre);
            for (int axis = 0; axis < tangents.Length; axis++)
            {
                _sums.Add(1 + axis, _definition.RelativeSlope(fromCentre, tangents[axis]) * bump, _weights, centre);
            }
        }

        return _sums;
    }
}
