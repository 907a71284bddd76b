using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>The array that a recording's points make in our frame.</summary>
/// <remarks>
/// SigMF looks along +x, with y to the left and z up, and counts azimuth clockwise. A wave from the unit vector d
/// reaches the point p with the phase exp(+j·2π·p·d), where ours is exp(−j·2π·p·u). Since d_y = −sin(azimuth)·cos(elevation)
/// and d_z = sin(elevation), taking (y, −z) as our (x, y) makes our azimuth and elevation SigMF's own. An array that
/// spans x and another axis is negated instead, which makes u = d.
/// </remarks>
/// <param name="Array">The array.</param>
/// <param name="Meaning">How its angles relate to SigMF's, as the end of a sentence.</param>
internal sealed record SigMFArray(AntennaArray Array, string Meaning)
{
    // A depth of this many wavelengths changes a phase by 0.4° at most.
    private const double FlatTolerance = 1e-3;

    // In wavelengths. It allows for positions that were rounded to a millimetre at 2.4 GHz, and changes a phase by 1.8° at most.
    private const double EvenTolerance = 5e-3;

    /// <exception cref="ArgumentException">The points make no array.</exception>
    public static SigMFArray Of(SigMFPoint[] points, double carrierHz)
    {
        double wavelengthsPerMetre = AntennaArray.ToWavelengths(1, carrierHz);
        bool spansX = Spans(point => point.X);
        bool spansY = Spans(point => point.Y);
        bool spansZ = Spans(point => point.Z);
        return (spansX, spansY, spansZ) switch
        {
            (false, _, false) => Place(point => new(point.Y, 0), "angles are SigMF's azimuth, clockwise from the boresight"),
            (false, true, true) => Place(point => new(point.Y, -point.Z), "azimuth and elevation are SigMF's"),
            (false, false, true) => Place(point => new(-point.Z, 0), "it is a vertical line, so angles are elevations"),
            (true, false, false) => Place(point => new(point.X, 0), "it is a line along the boresight, so SigMF's azimuth is ±(angle + 90°)"),
            _ => Place(point => new(-point.X, -point.Y, -point.Z), "z is up, and a source's bearing is SigMF's azimuth"),
        };

        bool Spans(Func<SigMFPoint, double> coordinate) =>
            wavelengthsPerMetre * (points.Max(coordinate) - points.Min(coordinate)) > FlatTolerance;

        SigMFArray Place(Func<SigMFPoint, ElementPosition> inMetres, string meaning)
        {
            IEnumerable<ElementPosition> positions = points
                .Select(inMetres)
                .Select(at => new ElementPosition(wavelengthsPerMetre * at.X, wavelengthsPerMetre * at.Y, wavelengthsPerMetre * at.Z));
            return new SigMFArray(WithoutRounding(AntennaArray.FromPositions(positions)), meaning);
        }
    }

    /// <summary>The uniform line that a line is but for the rounding of its positions; any other array as it is.</summary>
    private static AntennaArray WithoutRounding(AntennaArray array)
    {
        if (array.IsPlanar || array.UniformSpacing is not null)
        {
            return array;
        }

        double[] numbers = Generate.LinearRange(0, array.Elements - 1);
        double[] stated = [.. array.Positions.Select(position => position.X)];
        (double first, double step) = Fit.Line(numbers, stated);
        double[] even = [.. numbers.Select(number => first + (number * step))];
        return Distance.Chebyshev(stated, even) <= EvenTolerance ? AntennaArray.Linear(even) : array;
    }
}
