using System.Numerics;
using System.Runtime.InteropServices;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>The SIMD form of a <see cref="SmoothField"/>. Its weights cancel each other, so it sums in double precision.</summary>
internal sealed class FastField
{
    private readonly DirectionSpace _space;

    /// <summary>−1/width², which turns a squared distance into twice a bump's logarithm.</summary>
    private readonly double _sharpness;

    /// <summary>The centres' points, padded to whole vectors.</summary>
    private readonly double[] _x;
    private readonly double[] _y;
    private readonly double[] _z;

    /// <summary>A row for each centre, and a column for each output.</summary>
    private readonly PreciseRows _weights;
    private readonly double[] _bumps;
    private readonly double[] _slopes;
    private readonly ComplexRows _sums;

    public FastField(SmoothField definition, DirectionSpace space)
    {
        int centres = definition.Centres.Length;
        int padded = FloatRows.Pad(centres);
        _space = space;
        _sharpness = -1 / (definition.Width * definition.Width);
        _x = new double[padded];
        _y = new double[padded];
        _z = new double[padded];
        _bumps = new double[padded];
        _slopes = new double[padded];
        _weights = new(centres, definition.Weights.ColumnCount);
        _sums = new(1 + space.Axes, definition.Weights.ColumnCount);
        for (int centre = 0; centre < centres; centre++)
        {
            Vector3D point = SmoothField.PointOf(space, definition.Centres[centre]);
            _x[centre] = point.X;
            _y[centre] = point.Y;
            _z[centre] = point.Z;
        }

        foreach ((int centre, int output, Complex weight) in definition.Weights.EnumerateIndexed())
        {
            _weights.Real(centre)[output] = weight.Real;
            _weights.Imaginary(centre)[output] = weight.Imaginary;
        }
    }

    /// <summary>
    /// The outputs in row 0 and, if they are wanted, their slopes along each axis in the rows after it. The caller may change
    /// them, and they hold until the next call.
    /// </summary>
    public ComplexRows Evaluate(Coordinates place, bool withSlopes)
    {
        Vector3D point = SmoothField.PointOf(_space, place);
        WriteBumps(point);
        _weights.SumRows(_bumps, _sums.Take(1));
        for (int axis = 0; withSlopes && axis < _space.Axes; axis++)
        {
            WriteSlopes(point, SmoothField.TangentOf(_space, place, axis));
            _weights.SumRows(_slopes, _sums.Slice(1 + axis, 1));
        }

        return _sums;
    }

    private static Span<Vector<double>> Lanes(double[] values) => MemoryMarshal.Cast<double, Vector<double>>(values.AsSpan());

    /// <summary>See <see cref="SmoothField.Bump"/>.</summary>
    private void WriteBumps(Vector3D point)
    {
        Span<Vector<double>> bumps = Lanes(_bumps);
        for (int i = 0; i < bumps.Length; i++)
        {
            Vector<double> x = new Vector<double>(point.X) - Lanes(_x)[i];
            Vector<double> y = new Vector<double>(point.Y) - Lanes(_y)[i];
            Vector<double> z = new Vector<double>(point.Z) - Lanes(_z)[i];
            bumps[i] = Vector.Exp(_sharpness / 2 * ((x * x) + (y * y) + (z * z)));
        }
    }

    /// <summary>Each bump times its <see cref="SmoothField.RelativeSlope"/>.</summary>
    private void WriteSlopes(Vector3D point, Vector3D tangent)
    {
        Span<Vector<double>> slopes = Lanes(_slopes);
        var pointAlong = new Vector<double>(point.Dot(tangent));
        for (int i = 0; i < slopes.Length; i++)
        {
            Vector<double> centreAlong = (tangent.X * Lanes(_x)[i]) + (tangent.Y * Lanes(_y)[i]) + (tangent.Z * Lanes(_z)[i]);
            slopes[i] = _sharpness * (pointAlong - centreAlong) * Lanes(_bumps)[i];
        }
    }
}
