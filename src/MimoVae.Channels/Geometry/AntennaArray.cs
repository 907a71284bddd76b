using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Channels;

/// <summary>
/// An immutable antenna array. Element n answers a wave from direction u with exp(−j·2π·(pₙ − p₀)·u), positions p in
/// wavelengths, so gains are those seen at the first element.
/// </summary>
public sealed class AntennaArray
{
    private const double Tolerance = 1e-6;
    private const double SpeedOfLight = 299_792_458;

    private readonly ElementPosition[] _positions;

    private AntennaArray(ElementPosition[] positions, ArrayCalibration? calibration)
    {
        _positions = positions;
        Positions = positions.AsReadOnly();
        Calibration = calibration;
        IsPlanar = positions.Any(position => Math.Abs(position.Y - positions[0].Y) > Tolerance);
        double step = (positions[^1].X - positions[0].X) / (positions.Length - 1);
        bool uniform = !IsPlanar && step > 0 && Enumerable.Range(0, Elements).All(n => Math.Abs(Offset(n).X - (n * step)) <= Tolerance);
        UniformSpacing = uniform ? step : null;
        Response = calibration is null ? null : ResponseMatrix(calibration);
    }

    /// <summary>The number of elements, N.</summary>
    public int Elements => _positions.Length;

    /// <summary>The elements' positions in wavelengths, in the order of a capture's rows.</summary>
    public IReadOnlyList<ElementPosition> Positions { get; }

    /// <summary>Whether the array spans a plane, and so measures elevation as well as azimuth.</summary>
    public bool IsPlanar { get; }

    /// <summary>The spacing in wavelengths if the elements lie evenly along +x; otherwise null.</summary>
    public double? UniformSpacing { get; }

    /// <summary>The array's known faults, or null for an ideal array.</summary>
    public ArrayCalibration? Calibration { get; }

    /// <summary>The sector used where none is given: ±60°, narrowed in whole degrees until the spacing leaves no ambiguity.</summary>
    public Sector DefaultSector => field ??= Ambiguity.WidestSector(this, limitDegrees: 60);

    /// <summary>The number of direction cosines that the array measures: 1 for a line, 2 for a plane.</summary>
    internal int Axes => IsPlanar ? 2 : 1;

    /// <summary>The N×N matrix that turns an ideal steering vector into the calibrated one; null for an ideal array.</summary>
    internal Matrix<Complex>? Response { get; }

    /// <summary>Makes an evenly spaced line along x.</summary>
    public static AntennaArray UniformLinear(int elements, double spacingInWavelengths = 0.5) =>
        Rectangular(elements, 1, spacingInWavelengths);

    /// <summary>Makes a line along x with any spacing.</summary>
    public static AntennaArray Linear(IEnumerable<double> positionsInWavelengths)
    {
        ArgumentNullException.ThrowIfNull(positionsInWavelengths);
        return FromPositions(positionsInWavelengths.Select(x => new ElementPosition(x, 0)));
    }

    /// <summary>Makes a rectangular array, numbered row by row: element <c>row · columns + column</c>, with columns along x.</summary>
    public static AntennaArray Rectangular(int columns, int rows, double spacingInWavelengths = 0.5)
    {
        Guard.Elements(columns < 1 || rows < 1 ? Math.Min(columns, rows) : (long)columns * rows);
        Guard.Positive(spacingInWavelengths, "The spacing in wavelengths");
        return FromPositions(Enumerable.Range(0, columns * rows)
            .Select(n => new ElementPosition(n % columns * spacingInWavelengths, n / columns * spacingInWavelengths)));
    }

    /// <summary>Makes a circular array, numbered from +x toward +y.</summary>
    public static AntennaArray Circular(int elements, double radiusInWavelengths)
    {
        Guard.Elements(elements);
        Guard.Positive(radiusInWavelengths, "The radius in wavelengths");
        return FromPositions(Enumerable.Range(0, elements)
            .Select(n => double.SinCosPi(2.0 * n / elements))
            .Select(point => new ElementPosition(radiusInWavelengths * point.CosPi, radiusInWavelengths * point.SinPi)));
    }

    /// <summary>Makes an array from any positions in a plane, in wavelengths.</summary>
    public static AntennaArray FromPositions(IEnumerable<ElementPosition> positions)
    {
        ArgumentNullException.ThrowIfNull(positions);
        ElementPosition[] all = [.. positions.Take(Limits.Elements + 1)];
        Guard.Elements(all.Length);
        double extent = Math.Max(all.Max(p => Math.Abs(p.X - all[0].X)), all.Max(p => Math.Abs(p.Y - all[0].Y)));
        if (!all.All(p => double.IsFinite(p.X + p.Y)) || extent < 1e-3 || extent > Limits.ApertureInWavelengths)
        {
            throw new ArgumentException($"The elements' positions must be finite and span 0.001 to {Limits.ApertureInWavelengths} wavelengths. Give them in wavelengths, not metres or millimetres.", nameof(positions));
        }

        var array = new AntennaArray(all, null);
        if (array.IsPlanar && Ambiguity.ShortestBaselines(array).Second is null)
        {
            throw new ArgumentException("The elements lie on one line that does not run along x. Give their distances along that line as x, with y = 0.", nameof(positions));
        }

        return array;
    }

    /// <summary>Converts a length to wavelengths, the unit of every spacing and position.</summary>
    public static double ToWavelengths(double metres, double carrierFrequencyHz)
    {
        Guard.Positive(carrierFrequencyHz, "The carrier frequency in hertz");
        return metres * carrierFrequencyHz / SpeedOfLight;
    }

    /// <summary>The same geometry with the given faults, or with none for null.</summary>
    public AntennaArray WithCalibration(ArrayCalibration? calibration)
    {
        if (calibration is not null && calibration.ElementResponses.Count != Elements)
        {
            throw new ArgumentException($"The calibration has {calibration.ElementResponses.Count} elements but the array has {Elements}. Use the calibration made for this array.", nameof(calibration));
        }

        return new(_positions, calibration);
    }

    /// <summary>The N×K matrix whose columns are the array's responses to the directions, calibration included.</summary>
    public Matrix<Complex> SteeringMatrix(IReadOnlyList<Direction> directions)
    {
        ArgumentNullException.ThrowIfNull(directions);
        return Calibrate(IdealSteering(directions));
    }

    /// <summary>The array's response to one direction, calibration included.</summary>
    public ComplexVector SteeringVector(Direction direction) => SteeringMatrix([direction]).Column(0);

    /// <summary>The kind and size of the array.</summary>
    public override string ToString() => UniformSpacing is { } spacing
        ? FormattableString.Invariant($"uniform line of {Elements} elements, {spacing:0.####} wavelengths apart")
        : $"{(IsPlanar ? "planar array" : "non-uniform line")} of {Elements} elements";

    /// <summary>An element's position relative to the first, which is the phase reference.</summary>
    internal ElementPosition Offset(int element) =>
        new(_positions[element].X - _positions[0].X, IsPlanar ? _positions[element].Y - _positions[0].Y : 0);

    /// <summary>The steering matrix of the geometry alone.</summary>
    internal Matrix<Complex> IdealSteering(IReadOnlyList<Direction> directions) =>
        Matrix<Complex>.Build.Dense(Elements, directions.Count, (n, k) => Phasor(n, directions[k].Ux, directions[k].Uy));

    internal Complex Phasor(int element, double ux, double uy)
    {
        ElementPosition offset = Offset(element);
        (double sine, double cosine) = double.SinCosPi(-2 * ((offset.X * ux) + (offset.Y * uy)));
        return new(cosine, sine);
    }

    /// <summary>Passes ideal element signals, one per row, through the calibration.</summary>
    internal Matrix<Complex> Calibrate(Matrix<Complex> ideal) => Calibration switch
    {
        null => ideal,
        { Coupling.Magnitude: 0 } => ideal.MapIndexed((n, _, value) => value * Calibration.ElementResponses[n], Zeros.Include),
        _ => ideal.ColumnCount == 0 ? ideal : Response! * ideal,
    };

    /// <summary>The matrix B of <see cref="ArrayCalibration"/>: 1 for each pair of nearest neighbours.</summary>
    internal Matrix<Complex> Neighbours()
    {
        ElementPosition shortest = Ambiguity.ShortestBaselines(this).First;
        double reach = 1.05 * double.Hypot(shortest.X, shortest.Y);
        return Matrix<Complex>.Build.Dense(Elements, Elements, (i, j) =>
            i != j && double.Hypot(_positions[i].X - _positions[j].X, _positions[i].Y - _positions[j].Y) <= reach ? 1 : 0);
    }

    private Matrix<Complex> ResponseMatrix(ArrayCalibration calibration) => Neighbours().MapIndexed(
        (i, j, neighbour) => calibration.ElementResponses[i] * (i == j ? 1 : calibration.Coupling * neighbour), Zeros.Include);
}
