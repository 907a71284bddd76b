using System.Collections.ObjectModel;
using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels;

/// <summary>
/// How a real receiver departs from its geometry. Its response is
/// diag(<see cref="ElementResponses"/>)·(I + <see cref="Coupling"/>·B + <see cref="CouplingMatrix"/>)·a, where a is the steering
/// vector and B marks the pairs of elements within 5% of the shortest spacing. One that was learned from several references may
/// also depend on the direction. Immutable.
/// </summary>
public sealed class ArrayCalibration
{
    /// <summary>The responses' squares must stay within double precision.</summary>
    private const double MostLevel = 1e100;

    private const double ScaledWithin = 1e-9;

    private readonly Matrix<Complex>? _couplingMatrix;
    private readonly Matrix<Complex>? _noiseCovariance;

    /// <summary>Makes a calibration from each element's complex response, in any unit, and the coupling between neighbours.</summary>
    public ArrayCalibration(IEnumerable<Complex> elementResponses, Complex coupling = default)
    {
        ArgumentNullException.ThrowIfNull(elementResponses);
        Complex[] responses = [.. elementResponses.Take(Limits.Elements + 1)];
        if (!responses.All(Complex.IsFinite) || responses.All(response => response == Complex.Zero))
        {
            throw new ArgumentException("A calibration needs a finite response for each element, and not all of them zero.", nameof(elementResponses));
        }

        Guard.Elements(responses.Length);
        Guard.InRange(coupling.Magnitude, 0, 1, "The magnitude of the coupling", nameof(coupling));
        double level = Math.Sqrt(responses.Average(response => response.Magnitude * response.Magnitude));
        Guard.InRange(level, 1 / MostLevel, MostLevel, "The responses' root mean square", nameof(elementResponses));

        // Responses that are already scaled keep their last bits, so that a stored calibration comes back unchanged.
        bool isScaled = Math.Abs(level - 1) < ScaledWithin;
        ElementResponses = (isScaled ? responses : Array.ConvertAll(responses, response => response / level)).AsReadOnly();
        Coupling = coupling;
    }

    /// <summary>A copy with other responses and another coupling. An initializer can replace any other part.</summary>
    internal ArrayCalibration(ArrayCalibration original, IEnumerable<Complex>? responses = null, Complex? coupling = null)
        : this(responses ?? original.ElementResponses, coupling ?? original.Coupling)
    {
        _couplingMatrix = original._couplingMatrix;
        _noiseCovariance = original._noiseCovariance;
        Noise = original.Noise;
        PositionErrors = original.PositionErrors;
        Offsets = original.Offsets;
        Warp = original.Warp;
        Pattern = original.Pattern;
        DirectionError = original.DirectionError;
        Geometry = original.Geometry;
        IsForBearings = original.IsForBearings;
    }

    /// <summary>Each element's gain and phase, as the factor that it applies to the wave, scaled to a mean power of 1.</summary>
    public IReadOnlyList<Complex> ElementResponses { get; }

    /// <summary>The share of each nearest neighbour's signal that leaks into an element.</summary>
    public Complex Coupling { get; }

    /// <summary>Any further coupling: entry [i, j] is the share of element j's signal that leaks into element i. Null for none.</summary>
    public Matrix<Complex>? CouplingMatrix
    {
        get => _couplingMatrix?.Clone();
        init => _couplingMatrix = value is null ? null : CheckedSquare(value, "The coupling matrix");
    }

    /// <summary>How far each element lies from its stated position, in wavelengths. A line ignores y, and every array z. Null for none.</summary>
    public IReadOnlyList<ElementPosition>? PositionErrors
    {
        get;
        init => field = value is null ? null : CheckedList(value, error => double.IsFinite(error.Length), "The position errors");
    }

    /// <summary>
    /// The covariance of the noise across the elements, fixed interferers included; null for white noise. Its scale does not
    /// matter: a capture's noise variance is the geometric mean of its eigenvalues.
    /// </summary>
    public Matrix<Complex>? NoiseCovariance
    {
        get => _noiseCovariance?.Clone();
        init
        {
            _noiseCovariance = value is null ? null : CheckedSquare(value, "The noise covariance");
            Noise = _noiseCovariance is null ? NoiseShape.White : NoiseShape.Of(_noiseCovariance);
        }
    }

    /// <summary>Each element's DC offset, in the samples' units. The estimators take it off each capture. Null for none.</summary>
    public IReadOnlyList<Complex>? Offsets
    {
        get;
        init => field = value is null ? null : CheckedList(value, offset => offset.Magnitude <= float.MaxValue, "The offsets");
    }

    internal NoiseShape Noise { get; private init; } = NoiseShape.White;

    /// <summary>See <see cref="MeasuredResponse"/>.</summary>
    internal SmoothField? Warp { get; init; }

    /// <summary>See <see cref="MeasuredResponse"/>.</summary>
    internal SmoothField? Pattern { get; init; }

    /// <summary>Whether the array that this was taken from measures bearings; null if that is unknown.</summary>
    internal bool? IsForBearings { get; init; }

    /// <summary>Whether some part is given in a <see cref="DirectionSpace"/>'s coordinates, and so holds only in that space.</summary>
    internal bool HasCoordinates => Warp is not null || Pattern is not null || DirectionError != default;

    /// <summary>The error that held-out references still had, beyond their own standard errors. Every estimate has it too.</summary>
    internal DirectionCovariance DirectionError { get; init; }

    internal bool ChangesNothing => ElementResponses.All(response => response == 1) && Coupling == 0
        && (_couplingMatrix, _noiseCovariance, PositionErrors, Offsets, Warp, Pattern) is (null, null, null, null, null, null);

    /// <summary>The stated positions of the array that this calibration was taken from; null if it has been on none.</summary>
    internal IReadOnlyList<ElementPosition>? Geometry { get; init; }

    /// <summary>Whether it has a part that changes with the direction, and so holds for its own geometry alone.</summary>
    internal bool DependsOnDirection => PositionErrors is not null || Warp is not null || Pattern is not null;

    /// <summary>Whether the elements' responses and the neighbours' coupling are all of it.</summary>
    internal bool IsBasic =>
        !DependsOnDirection && _couplingMatrix is null && _noiseCovariance is null && Offsets is null && DirectionError == default;

    /// <summary>The <see cref="Offsets"/> in the samples' precision. They must not be null.</summary>
    private Complex32[] SinglePrecisionOffsets => field ??= [.. Offsets!.Select(offset => (Complex32)offset)];

    /// <summary>Draws normally distributed element errors, to simulate an imperfect array.</summary>
    /// <param name="elements">The number of elements.</param>
    /// <param name="gainDeviationDb">The standard deviation of the elements' gains, in dB.</param>
    /// <param name="phaseDeviation">The standard deviation of the elements' phases.</param>
    /// <param name="seed">The seed of the draw.</param>
    public static ArrayCalibration Random(int elements, double gainDeviationDb, Angle phaseDeviation, int seed)
    {
        Guard.Elements(elements);
        var random = new SeededRandom(seed);
        return new(Enumerable.Range(0, elements).Select(_ => Complex.FromPolarCoordinates(
            Math.Pow(10, gainDeviationDb * random.NextNormal() / 20), phaseDeviation.Radians * random.NextNormal())));
    }

    /// <summary>A calibration that changes nothing.</summary>
    internal static ArrayCalibration None(int elements) => new(Enumerable.Repeat(Complex.One, elements));

    /// <summary>Writes a capture's samples without the <see cref="Offsets"/>, which must not be null.</summary>
    internal void RemoveOffsets(ReadOnlySpan<Complex32> samples, Span<Complex32> result)
    {
        if (SampleSpans.AreAllZeros(samples))
        {
            // A receiver that was not running has no offsets either, and its capture must still be seen as empty.
            result.Clear();
            return;
        }

        Complex32[] offsets = SinglePrecisionOffsets;
        int snapshots = samples.Length / offsets.Length;
        for (int n = 0; n < offsets.Length; n++)
        {
            SampleSpans.Subtract(samples.Slice(n * snapshots, snapshots), offsets[n], result[(n * snapshots)..]);
        }
    }

    private Matrix<Complex> CheckedSquare(Matrix<Complex> matrix, string name)
    {
        int size = ElementResponses.Count;
        return matrix.RowCount == size && matrix.ColumnCount == size && matrix.Enumerate().All(Complex.IsFinite)
            ? Matrix<Complex>.Build.DenseOfMatrix(matrix)
            : throw new ArgumentException($"{name} must be finite and {size}×{size}, with a row and a column for each element.");
    }

    private ReadOnlyCollection<T> CheckedList<T>(IReadOnlyList<T> values, Func<T, bool> isFinite, string name) =>
        values.Count == ElementResponses.Count && values.All(isFinite)
            ? values.ToArray().AsReadOnly()
            : throw new ArgumentException($"{name} must be finite, with one for each of the {ElementResponses.Count} elements.");
}
