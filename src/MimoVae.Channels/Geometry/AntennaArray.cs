using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Channels;

/// <summary>
/// An immutable antenna array. Element n answers a wave from direction u with exp(−j·2π·(pₙ − p₀)·u), positions p in
/// wavelengths, so gains are those seen at the first element.
/// </summary>
public sealed class AntennaArray
{
    private const double SpeedOfLight = 299_792_458;

    /// <summary>Coupling links the elements that are at most this many times the shortest spacing apart.</summary>
    private const double NeighbourReach = 1.05;

    /// <summary>Two geometries differ if an element lies further than this, in wavelengths, from its place in the other.</summary>
    private const double SameGeometry = 0.02;

    /// <summary>A line may rise along x by 5°, as a plane may tilt.</summary>
    private const double MostLineTiltCosine = 0.996;

    private const string LineOffAxis =
        "The elements lie on one line that does not run along x. Give their distances along that line as x, with y = 0.";

    private readonly ElementPosition[] _positions;

    /// <summary>What replaces the plane wave and the calibration's noise; null if nothing does.</summary>
    private readonly ArrayResponse? _givenAntennas;
    private readonly NoiseShape? _givenNoise;

    /// <summary>What was ignored of the positions that were given, as the end of a sentence; empty if nothing was.</summary>
    private readonly string _note;

    private AntennaArray(
        ElementPosition[] positions,
        string note,
        bool measuresBearings = false,
        ArrayCalibration? calibration = null,
        ArrayResponse? antennas = null,
        NoiseShape? noise = null)
    {
        _positions = positions;
        _note = note;
        Positions = positions.AsReadOnly();
        Calibration = calibration is { IsBasic: false } ? new(calibration) { Geometry = Positions, IsForBearings = measuresBearings } : calibration;
        MeasuresBearings = measuresBearings;
        HasDepth = ArrayShape.Spans(positions, axis: 2);
        DirectionSpace space = measuresBearings ? DirectionSpace.Horizon : ArrayShape.SpaceOf(positions);
        IsPlanar = space != DirectionSpace.Line;
        UniformSpacing = FindUniformSpacing();

        _givenAntennas = antennas;
        _givenNoise = noise;

        ElementPosition[] offsets = [.. Enumerable.Range(0, Elements).Select(Offset)];
        PlaneWave = new(offsets, space);
        Antennas = antennas ?? Displace(offsets, calibration?.PositionErrors);
        if (calibration is { Warp: not null } or { Pattern: not null })
        {
            Antennas = new MeasuredResponse(Antennas, calibration.Warp, calibration.Pattern);
        }

        Response = calibration is null ? null : ResponseMatrix(calibration);
        Signal = new(Response is null ? Antennas : new ReceiverResponse(Antennas, Response), noise ?? calibration?.Noise ?? NoiseShape.White);
    }

    /// <summary>The number of elements, N.</summary>
    public int Elements => _positions.Length;

    /// <summary>The elements' positions in wavelengths, in the order of a capture's rows.</summary>
    public IReadOnlyList<ElementPosition> Positions { get; }

    /// <summary>
    /// Whether the array is more than a line. It then measures elevation as well as azimuth, unless it
    /// <see cref="MeasuresBearings"/>.
    /// </summary>
    public bool IsPlanar { get; }

    /// <summary>Whether the array takes its sources to be near the horizon. See <see cref="ForBearings"/>.</summary>
    public bool MeasuresBearings { get; }

    /// <summary>The spacing in wavelengths if the elements lie evenly along +x; otherwise null.</summary>
    public double? UniformSpacing { get; }

    /// <summary>The array's known faults, or null for an ideal array.</summary>
    public ArrayCalibration? Calibration { get; }

    /// <summary>
    /// The sector used where none is given. For a line or a plane it is ±60°, narrowed in whole degrees until the spacing leaves
    /// no ambiguity. For bearings it is all round, and for elements that fill a volume it is the whole sphere.
    /// </summary>
    public Sector DefaultSector => field ??= Ambiguity.WidestSector(this, limitDegrees: 60);

    /// <summary>Whether the elements differ in z.</summary>
    internal bool HasDepth { get; }

    /// <summary>The axes along which a calibration can move the elements: x for a line, and otherwise x and y.</summary>
    internal int PositionAxes => IsPlanar ? 2 : 1;

    /// <summary>The number of coordinates that the array measures: 1 for a line or for bearings, and otherwise 2.</summary>
    internal int Axes => Signal.Space.Axes;

    /// <summary>The array's response and noise.</summary>
    internal SignalModel Signal { get; }

    /// <summary>The response of the geometry alone.</summary>
    internal PlaneWaveResponse PlaneWave { get; }

    /// <summary>
    /// The response before the elements' gains and coupling. It is <see cref="PlaneWave"/> unless the calibration moves
    /// or measures it.
    /// </summary>
    internal ArrayResponse Antennas { get; }

    /// <summary>
    /// The N×N matrix of the elements' gains and coupling, which follows <see cref="Antennas"/>; null if it would
    /// change nothing.
    /// </summary>
    internal Matrix<Complex>? Response { get; }

    internal Matrix<Complex> ResponseOrIdentity => Response ?? Matrix<Complex>.Build.DenseIdentity(Elements);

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
    public static AntennaArray Circular(int elements, double radiusInWavelengths) =>
        Circular(elements, radiusInWavelengths, clockwise: false);

    /// <summary>Makes a circular array whose first element is on +x, numbered either way round as seen from above.</summary>
    public static AntennaArray Circular(int elements, double radiusInWavelengths, bool clockwise)
    {
        Guard.Elements(elements);
        Guard.Positive(radiusInWavelengths, "The radius in wavelengths");
        return FromPositions(Enumerable.Range(0, elements)
            .Select(n => double.SinCosPi((clockwise ? -2.0 : 2.0) * n / elements))
            .Select(point => new ElementPosition(radiusInWavelengths * point.CosPi, radiusInWavelengths * point.SinPi)));
    }

    /// <summary>
    /// Makes an array from any positions, in wavelengths. Elements that stray from one line by less than 0.03
    /// wavelengths (root mean square) cannot measure a second angle. They are taken as that line, and
    /// <see cref="ToString"/> says so. Elements that stray from one plane by 0.05 or more tell its front from its back.
    /// </summary>
    public static AntennaArray FromPositions(IEnumerable<ElementPosition> positions)
    {
        var array = new AntennaArray(ArrayShape.Checked(positions), note: "");
        if (array.HasDepth)
        {
            return ArrayShape.IsLineWithDepth(array.Positions) ? LineWithDepth(array._positions) : array;
        }

        var line = LineFit.Of(array.Positions);
        if (!array.IsPlanar || !line.IsThin)
        {
            return array;
        }

        if (!line.RunsAlongX && Ambiguity.ShortestBaselines(array).Second is null)
        {
            throw new ArgumentException(LineOffAxis, nameof(positions));
        }

        return new(Array.ConvertAll(array._positions, line.Flatten), $" ({line.Note})");
    }

    /// <summary>Converts a length to wavelengths, the unit of every spacing and position.</summary>
    public static double ToWavelengths(double metres, double carrierFrequencyHz)
    {
        Guard.Positive(carrierFrequencyHz, "The carrier frequency in hertz");
        return metres * carrierFrequencyHz / SpeedOfLight;
    }

    /// <summary>
    /// The same array for sources near the horizon, which is the x–y plane. Every estimator, the simulator and the bounds then
    /// work with one angle all round, <see cref="Direction.Bearing"/>, and list the users in its order.
    /// </summary>
    /// <exception cref="ArgumentException">Seen from above the elements form a line, or the calibration is not for bearings.</exception>
    public AntennaArray ForBearings()
    {
        var fromAbove = LineFit.Of(_positions);
        if (!IsPlanar || fromAbove.IsThin || fromAbove.SpreadAlong == 0)
        {
            throw new ArgumentException(
                "Seen from above the elements form a line, which cannot tell one side from the other, and so gives no bearings. "
                + "Use its angles from broadside, or an array that spans x and y, such as a circle.");
        }

        return new AntennaArray(_positions, _note, measuresBearings: true).WithCalibration(Calibration);
    }

    /// <summary>The same geometry with the given faults, or with none for null.</summary>
    public AntennaArray WithCalibration(ArrayCalibration? calibration)
    {
        if (calibration is not null && calibration.ElementResponses.Count != Elements)
        {
            throw new ArgumentException(
                $"The calibration has {calibration.ElementResponses.Count} elements but the array has {Elements}. "
                + "Use the calibration made for this array.",
                nameof(calibration));
        }

        if (calibration is { DependsOnDirection: true, Geometry: { } own } && !HasGeometry(own))
        {
            throw new ArgumentException(
                $"The calibration's element positions or measured response belong to another geometry ({FromStoredPositions(own)}) "
                + $"than this one ({this}). Describe the array as it was when it was calibrated, or calibrate it again.",
                nameof(calibration));
        }

        if (calibration is { HasCoordinates: true, IsForBearings: { } forBearings } && forBearings != MeasuresBearings)
        {
            throw new ArgumentException(
                forBearings
                    ? "The calibration's response was measured by bearing. Use ForBearings before it (--bearings), or calibrate again."
                    : "The calibration's response was measured by azimuth and elevation. Calibrate again for bearings.",
                nameof(calibration));
        }

        return new(_positions, _note, MeasuresBearings, calibration, _givenAntennas, _givenNoise);
    }

    /// <summary>The N×K matrix whose columns are the array's responses to the directions, calibration included.</summary>
    public Matrix<Complex> SteeringMatrix(IReadOnlyList<Direction> directions)
    {
        ArgumentNullException.ThrowIfNull(directions);
        return Signal.Response.Steering(Signal.Space.Locate(directions));
    }

    /// <summary>The array's response to one direction, calibration included.</summary>
    public ComplexVector SteeringVector(Direction direction) => SteeringMatrix([direction]).Column(0);

    /// <summary>The kind and size of the array.</summary>
    public override string ToString() => UniformSpacing is { } spacing
        ? FormattableString.Invariant($"uniform line of {Elements} elements, {spacing:0.####} wavelengths apart{_note}")
        : Signal.Space switch
        {
            HorizonSpace => $"flat array of {Elements} elements, for bearings",
            SphereSpace { Front: null } => $"three-dimensional array of {Elements} elements",
            SphereSpace { Front: { } front } => FormattableString.Invariant(
                $"tilted planar array of {Elements} elements that faces ({front.X:0.##}, {front.Y:0.##}, {front.Z:0.##}); a source behind it shows as its mirror image"),
            _ => $"{(IsPlanar ? "planar array" : "non-uniform line")} of {Elements} elements{_note}",
        };

    /// <summary>
    /// The array of a model file. Its weights fit the kind of array that it was trained as, so a thin plane stays a
    /// plane.
    /// </summary>
    internal static AntennaArray FromStoredPositions(IEnumerable<ElementPosition> positions, bool forBearings = false)
    {
        var array = new AntennaArray(ArrayShape.Checked(positions), note: "");
        bool isOneLine = array.IsPlanar && Ambiguity.ShortestBaselines(array).Second is null;
        array = isOneLine ? FromPositions(array.Positions) : array;
        return forBearings ? array.ForBearings() : array;
    }

    /// <summary>The same array with another response in front of its calibration, such as one with an element pattern.</summary>
    internal AntennaArray WithAntennas(ArrayResponse antennas) => new(_positions, _note, MeasuresBearings, Calibration, antennas, _givenNoise);

    internal AntennaArray WithNoise(NoiseShape noise) => new(_positions, _note, MeasuresBearings, Calibration, _givenAntennas, noise);

    /// <summary>A capture from this array without its calibration's DC offsets. Each estimator does this once, first of all.</summary>
    internal Capture WithoutOffsets(Capture capture)
    {
        if (Calibration?.Offsets is null)
        {
            return capture;
        }

        var samples = new Complex32[capture.Samples.Length];
        Calibration.RemoveOffsets(capture.Samples, samples);
        return new(samples, capture.Elements, capture.Snapshots);
    }

    /// <summary>The same array for captures that have lost their offsets already.</summary>
    internal AntennaArray OffsetFree() => Calibration?.Offsets is null ? this : WithCalibration(new(Calibration) { Offsets = null });

    /// <summary>Whether as many other positions are this array's, apart from a shift of them all.</summary>
    internal bool HasGeometry(IReadOnlyList<ElementPosition> others)
    {
        ElementPosition[] shifts = [.. _positions.Zip(others, (own, other) => own.RelativeTo(other))];
        return shifts.All(shift => shift.RelativeTo(shifts[0]).Length <= SameGeometry);
    }

    /// <summary>An element's position relative to the first, which is the phase reference.</summary>
    internal ElementPosition Offset(int element)
    {
        ElementPosition offset = _positions[element].RelativeTo(_positions[0]);
        return new(offset.X, IsPlanar ? offset.Y : 0, HasDepth ? offset.Z : 0);
    }

    /// <summary>The matrix B of <see cref="ArrayCalibration"/>: 1 for each pair of nearest neighbours.</summary>
    internal Matrix<Complex> Neighbours()
    {
        double reach = NeighbourReach * Ambiguity.ShortestBaselines(this).First.Length;
        return Matrix<Complex>.Build.Dense(Elements, Elements, (i, j) =>
            i != j && _positions[i].RelativeTo(_positions[j]).Length <= reach ? 1 : 0);
    }

    /// <summary>I + c·B + C: all of a calibration's coupling, N×N.</summary>
    internal Matrix<Complex> CouplingOf(ArrayCalibration calibration)
    {
        Matrix<Complex> identity = Matrix<Complex>.Build.DenseIdentity(Elements);
        Matrix<Complex> even = calibration.Coupling == 0 ? identity : identity + (calibration.Coupling * Neighbours());
        return calibration.CouplingMatrix is { } further ? even + further : even;
    }

    /// <summary>The y of such a line acts only off its plane, and is dropped. Its z turns every phase at broadside, and stays.</summary>
    private static AntennaArray LineWithDepth(ElementPosition[] positions)
    {
        var fromAbove = LineFit.Of(positions);
        if (!fromAbove.RunsAlongX || PlaneFit.Of(positions).SpreadAlong * MostLineTiltCosine > fromAbove.SpreadAlong)
        {
            throw new ArgumentException(LineOffAxis, nameof(positions));
        }

        return new(Array.ConvertAll(positions, position => position with { Y = 0 }), " (with heights, too small to measure elevation)");
    }

    private double? FindUniformSpacing()
    {
        double step = Offset(Elements - 1).X / (Elements - 1);
        bool isEven = Enumerable.Range(0, Elements).All(n => Math.Abs(Offset(n).X - (n * step)) <= ArrayShape.Tolerance);
        return !IsPlanar && !HasDepth && step > 0 && isEven ? step : null;
    }

    private PlaneWaveResponse Displace(ElementPosition[] offsets, IReadOnlyList<ElementPosition>? errors)
    {
        if (errors is null)
        {
            return PlaneWave;
        }

        IEnumerable<ElementPosition> moves = errors.Select(error => error.RelativeTo(errors[0]));
        return new([.. offsets.Zip(moves, (offset, move) => new ElementPosition(offset.X + move.X, offset.Y + move.Y, offset.Z))], PlaneWave.Space);
    }

    private Matrix<Complex>? ResponseMatrix(ArrayCalibration calibration)
    {
        Matrix<Complex> response = CouplingOf(calibration).MapIndexed((i, _, share) => calibration.ElementResponses[i] * share, Zeros.Include);
        return response.Equals(Matrix<Complex>.Build.DenseIdentity(Elements)) ? null : response;
    }
}
