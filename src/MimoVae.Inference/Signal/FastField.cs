using System.Numerics;
using System.Runtime.InteropServices;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>The SIMD form of a <see cref="SmoothField"/>. Its weights cancel each other, so it sums in double precision.</summary>
internal sealed class FastField
{
    private readonly SmoothField _definition;
    private readonly DirectionSpace _space;
    private readonly Vector3D[] _centres;

    /// <summary>C × outputs.</summary>
    private readonly SmallMatrix _weights;

    /// <summary>Each bump's logarithm and then the bump, padded to whole vectors.</summary>
    private readonly double[] _heights;

    /// <summary>Each bump in row 0, and its slope along each axis in the rows after it.</summary>
    private readonly SmallMatrix _bumps;
    private readonly SmallMatrix _sums;

    public FastField(SmoothField definition, DirectionSpace space)
    {
        _definition = definition;
        _space = space;
        _centres = [.. definition.Centres.ToArray().Select(centre => SmoothField.PointOf(space, centre))];
        _weights = new(_centres.Length, definition.Weights.ColumnCount);
        _heights = new double[FloatRows.Pad(_centres.Length)];
        _bumps = new(1 + space.Axes, _centres.Length);
        _sums = new(1 + space.Axes, definition.Weights.ColumnCount);
        foreach ((int centre, int output, Complex weight) in definition.Weights.EnumerateIndexed())
        {
            _weights[centre, output] = weight;
        }
    }

    /// <summary>The outputs in row 0, and their slopes along each axis in the rows after it. They hold until the next call.</summary>
    public SmallMatrix Evaluate(Coordinates place)
    {
        Vector3D point = SmoothField.PointOf(_space, place);
        for (int centre = 0; centre < _centres.Length; centre++)
        {
            _heights[centre] = SmoothField.LogBump(point - _centres[centre], _definition.Width);
        }

        foreach (ref Vector<double> heights in MemoryMarshal.Cast<double, Vector<double>>(_heights.AsSpan()))
        {
            heights = Vector.Exp(heights);
        }

        _heights.AsSpan(_centres.Length).Clear();
        for (int centre = 0; centre < _centres.Length; centre++)
        {
            _bumps[0, centre] = _heights[centre];
        }

        for (int axis = 0; axis < _space.Axes; axis++)
        {
            Vector3D tangent = SmoothField.TangentOf(_space, place, axis);
            for (int centre = 0; centre < _centres.Length; centre++)
            {
                _bumps[1 + axis, centre] = _definition.RelativeSlope(point - _centres[centre], tangent) * _heights[centre];
            }
        }

        _sums.SetProduct(_bumps, _weights);
        return _sums;
    }
}
