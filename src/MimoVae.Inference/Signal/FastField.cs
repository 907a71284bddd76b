using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>The SIMD form of a <see cref="SmoothField"/>. Its weights cancel each other, so it sums in double precision.</summary>
internal sealed class FastField
{
    private readonly SmoothField _definition;
    private readonly PreciseRows _weights;
    private readonly PreciseRows _sums;

    public FastField(SmoothField definition, int axes)
    {
        _definition = definition;
        _weights = new(definition.Weights.RowCount, definition.Weights.ColumnCount);
        _sums = new(1 + axes, definition.Weights.ColumnCount);
        foreach ((int centre, int output, System.Numerics.Complex weight) in definition.Weights.EnumerateIndexed())
        {
            _weights[centre, output] = weight;
        }
    }

    /// <summary>The outputs in row 0, and their slopes along each axis in the rows after it. They hold until the next call.</summary>
    public PreciseRows Evaluate(DirectionCosines place)
    {
        _sums.Clear();
        for (int centre = 0; centre < _weights.Rows; centre++)
        {
            DirectionCosines fromCentre = place - _definition.Centres[centre];
            double bump = SmoothField.Bump(fromCentre, _definition.Width);
            _sums.Add(0, bump, _weights, centre);
            for (int axis = 0; axis < _sums.Rows - 1; axis++)
            {
                _sums.Add(1 + axis, _definition.RelativeSlope(fromCentre, axis) * bump, _weights, centre);
            }
        }

        return _sums;
    }
}
