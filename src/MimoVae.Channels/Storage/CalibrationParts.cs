using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels;

/// <summary>
/// The parts of a calibration that format 1 lacks, as calibration files and models store them. The names are the file
/// format. A point or a complex number is a pair, a matrix is a list of rows, and a part that is absent is null. A position
/// may have z as a third number.
/// </summary>
internal sealed record CalibrationParts(
    double[][]? Positions = null,
    double[][][]? CouplingMatrix = null,
    double[][]? PositionErrors = null,
    double[][][]? NoiseCovariance = null,
    double[][]? Offsets = null,
    CalibrationParts.Field? Warp = null,
    CalibrationParts.Field? Pattern = null,
    double[]? DirectionError = null,
    bool? Bearings = null)
{
    private const int MostCentres = 256;

    /// <summary>A number without a unit beyond this would overflow the estimators' single precision.</summary>
    private const double LargestNumber = 1e9;

    /// <summary>The parts of a calibration; null if format 1 holds all of it.</summary>
    public static CalibrationParts? Of(ArrayCalibration? calibration)
    {
        if (calibration is not { IsBasic: false })
        {
            return null;
        }

        DirectionCovariance error = calibration.DirectionError;
        return new CalibrationParts(
            Positions: calibration.Geometry?.Select(Point).ToArray(),
            CouplingMatrix: calibration.CouplingMatrix is { } coupling ? Rows(coupling) : null,
            PositionErrors: calibration.PositionErrors?.Select(Pair).ToArray(),
            NoiseCovariance: calibration.NoiseCovariance is { } noise ? Rows(noise) : null,
            Offsets: calibration.Offsets?.Select(Pair).ToArray(),
            Warp: FromField(calibration.Warp),
            Pattern: FromField(calibration.Pattern),
            DirectionError: error == default ? null : [error.Xx, error.Xy, error.Yy],
            Bearings: calibration.IsForBearings is true ? true : null);
    }

    /// <summary>The parts that a model stores for its array. The model describes the array already.</summary>
    public static CalibrationParts? OfModel(AntennaArray array) =>
        Of(array.Calibration) is { } parts ? parts with { Positions = null, Bearings = null } : null;

    /// <summary>All that a calibration does to the signal, as one list by which to compare or checksum it.</summary>
    public static Complex[] Numbers(ArrayCalibration calibration)
    {
        Complex[] basic = [.. calibration.ElementResponses, calibration.Coupling];
        if (Of(calibration) is not { } parts)
        {
            return basic;
        }

        IEnumerable<double>?[] lists =
        [
            parts.CouplingMatrix?.SelectMany(Flatten),
            parts.PositionErrors is null ? null : Flatten(parts.PositionErrors),
            parts.NoiseCovariance?.SelectMany(Flatten),
            parts.Offsets is null ? null : Flatten(parts.Offsets),
            parts.Warp?.Numbers(),
            parts.Pattern?.Numbers(),
            parts.DirectionError,
        ];

        // The imaginary part tells which list a number is from, so the same numbers in another part differ.
        return [.. basic, .. lists.SelectMany((list, index) => (list ?? []).Select(value => new Complex(value, index)))];
    }

    /// <summary>The calibration that these parts make with the responses and the coupling.</summary>
    /// <exception cref="ArgumentException">A part has the wrong size or an impossible value.</exception>
    public ArrayCalibration AddTo(ArrayCalibration? basic)
    {
        Require(basic is not null, "a calibration needs \"element_responses\"");
        int elements = basic.ElementResponses.Count;
        return new ArrayCalibration(basic)
        {
            Geometry = Positions is null ? null : ToGeometry(Positions, elements),
            IsForBearings = Positions is null ? null : Bearings is true,
            CouplingMatrix = CouplingMatrix is null ? null : ToMatrix(CouplingMatrix, elements, elements, "coupling_matrix"),
            PositionErrors = PositionErrors is null ? null : ToPoints(PositionErrors, elements, "position_errors"),
            NoiseCovariance = NoiseCovariance is null
                ? null
                : ToMatrix(NoiseCovariance, elements, elements, "noise_covariance", double.MaxValue),
            Offsets = Offsets is null ? null : ToNumbers(Offsets, elements, "offsets", float.MaxValue),
            Warp = Warp is null ? null : ToField(Warp, outputs: 1, "warp"),
            Pattern = Pattern is null ? null : ToField(Pattern, elements, "pattern"),
            DirectionError = ToDirectionError(),
        };
    }

    private static double[] Pair(Complex value) => [value.Real, value.Imaginary];

    private static double[] Pair(ElementPosition position) => [position.X, position.Y];

    private static double[] Point(ElementPosition position) => position.Z == 0 ? Pair(position) : [.. Pair(position), position.Z];

    private static double[][][] Rows(Matrix<Complex> matrix) =>
        Array.ConvertAll(matrix.ToRowArrays(), row => Array.ConvertAll(row, Pair));

    private static IEnumerable<double> Flatten(double[][] pairs) => pairs.SelectMany(pair => pair);

    private static Field? FromField(SmoothField? field)
    {
        if (field is null)
        {
            return null;
        }

        double[][] centres = [.. field.Centres.ToArray().Select(centre => new[] { centre.U, centre.V })];
        return new Field(centres, field.Width, Rows(field.Weights));
    }

    private static Complex[] ToNumbers(double[][]? pairs, int count, string key, double largest = LargestNumber)
    {
        Require(pairs?.Length == count, $"\"{key}\" needs lists of {count} pairs");
        Require(pairs.All(pair => pair is [_, _]), $"\"{key}\" holds an entry that is not a pair of numbers");
        Require(Flatten(pairs).All(value => Math.Abs(value) <= largest), $"\"{key}\" holds a number that is too large or NaN");
        return Array.ConvertAll(pairs, pair => new Complex(pair[0], pair[1]));
    }

    private static ElementPosition[] ToPoints(double[][] pairs, int count, string key) =>
        Array.ConvertAll(ToNumbers(pairs, count, key), pair => new ElementPosition(pair.Real, pair.Imaginary));

    private ElementPosition[] ToGeometry(double[][] points, int elements)
    {
        double[][] pairs = Array.ConvertAll(points, point => point is [_, _, _] ? point[..2] : point);
        IEnumerable<ElementPosition> positions = ToPoints(pairs, elements, "positions")
            .Select((position, n) => position with { Z = points[n].ElementAtOrDefault(2) });
        return [.. AntennaArray.FromStoredPositions(positions, Bearings is true).Positions];
    }

    private static Matrix<Complex> ToMatrix(double[][][] rows, int count, int columns, string key, double largest = LargestNumber)
    {
        Require(rows.Length == count, $"\"{key}\" needs {count} rows");
        return Matrix<Complex>.Build.DenseOfRowArrays(Array.ConvertAll(rows, row => ToNumbers(row, columns, key, largest)));
    }

    private static SmoothField ToField(Field field, int outputs, string key)
    {
        int count = field.Centres.Length;
        Require(count is >= 1 and <= MostCentres, $"\"{key}\" needs 1 to {MostCentres} centres");
        Require(field.Width is >= 1 / LargestNumber and <= LargestNumber, $"\"{key}\" needs a positive width");
        Complex[] centres = ToNumbers(field.Centres, count, key);
        return new SmoothField(
            Array.ConvertAll(centres, centre => new Coordinates(centre.Real, centre.Imaginary)),
            field.Width,
            ToMatrix(field.Weights, count, outputs, key));
    }

    private static void Require([DoesNotReturnIf(false)] bool condition, string cause)
    {
        if (!condition)
        {
            throw new ArgumentException(cause);
        }
    }

    private DirectionCovariance ToDirectionError() => DirectionError switch
    {
        null => default,
        [>= 0 and <= LargestNumber and var xx, >= -LargestNumber and <= LargestNumber and var xy, >= 0 and <= LargestNumber and var yy] =>
            new DirectionCovariance(xx, xy, yy),
        _ => throw new ArgumentException("\"direction_error\" needs three finite numbers, of which the first and last are not negative"),
    };

    /// <summary>A <see cref="SmoothField"/>.</summary>
    internal sealed record Field(double[][] Centres, double Width, double[][][] Weights)
    {
        public IEnumerable<double> Numbers() => [.. Flatten(Centres), Width, .. Weights.SelectMany(Flatten)];
    }
}
