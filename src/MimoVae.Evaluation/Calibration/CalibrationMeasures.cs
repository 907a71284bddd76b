using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Evaluation;

/// <summary>The parts of a calibration in the units that people read: decibels and degrees.</summary>
internal static class CalibrationMeasures
{
    /// <summary>The calibration on the geometry that it was taken from; null if that is unknown.</summary>
    public static AntennaArray? OwnArray(ArrayCalibration calibration) => calibration.Geometry is { } positions
        ? AntennaArray.FromStoredPositions(positions, calibration.IsForBearings is true).WithCalibration(calibration)
        : null;

    /// <summary>The space in which a calibration's warp and pattern are given. Without a geometry it is taken for a line's.</summary>
    public static DirectionSpace SpaceOf(ArrayCalibration calibration) => OwnArray(calibration)?.Signal.Space ?? DirectionSpace.Line;

    /// <summary>
    /// Each element's own noise power over that of the median element, in dB. That is the part which the other elements cannot
    /// predict, one over the inverse's diagonal, so an interferer that all of them hear does not count.
    /// </summary>
    public static double[] NoiseLevelsDb(Matrix<Complex> covariance) =>
        OverMedianDb([.. (covariance / covariance.Trace()).Inverse().Diagonal().Select(precision => 1 / precision.Real)]);

    /// <summary>The noise's largest eigenvalue over its median one, in dB.</summary>
    public static double StrongestNoiseDb(Matrix<Complex> covariance)
    {
        Matrix<Complex> hermitian = (covariance + covariance.ConjugateTranspose()) / covariance.Trace();
        return OverMedianDb([.. hermitian.Evd(Symmetricity.Hermitian).EigenValues.Select(value => value.Real)]).Max();
    }

    /// <summary>The noise in a beam, over the mean noise at one element, in dB. White noise gives 0.</summary>
    public static double NoiseInBeamDb(AntennaArray array, Matrix<Complex> covariance, Direction direction)
    {
        var beam = array.SteeringVector(direction).Normalize(2);
        double power = beam.ConjugateDotProduct(covariance * beam).Real;
        return Decibels.FromPower(power * array.Elements / covariance.Trace().Real);
    }

    /// <summary>
    /// The largest share of another element's signal that leaks into each element; null without a coupling matrix. The
    /// neighbours' even coupling is included where the geometry is known.
    /// </summary>
    public static double[]? Leaks(ArrayCalibration calibration)
    {
        if (calibration.CouplingMatrix is not { } further)
        {
            return null;
        }

        Matrix<Complex> coupling = OwnArray(calibration)?.CouplingOf(calibration) ?? further;
        return [.. coupling.ToRowArrays().Select((row, n) => row.Where((_, other) => other != n).Max(Complex.Abs))];
    }

    /// <summary>Where a source would seem to be without the warp's correction.</summary>
    public static Direction Apparent(DirectionSpace space, SmoothField warp, Direction direction)
    {
        Coordinates place = space.Locate(direction);
        Coordinates moved = place + MeasuredResponse.AsMove(warp.At(space, place)[0]);
        return space.ToDirection(space.IsCurved ? moved : 1 / Math.Max(1, moved.Length) * moved);
    }

    /// <summary>The root mean square, over the elements, of the share by which the pattern changes their responses.</summary>
    public static double PatternShare(DirectionSpace space, SmoothField pattern, Direction direction) =>
        pattern.At(space, space.Locate(direction)).L2Norm() / Math.Sqrt(pattern.Weights.ColumnCount);

    /// <summary>The root mean square error that the references left, in degrees at boresight.</summary>
    public static double ErrorLeftDegrees(ArrayCalibration calibration) =>
        double.RadiansToDegrees(Math.Sqrt(calibration.DirectionError.Trace));

    private static double[] OverMedianDb(double[] powers)
    {
        double median = powers.Order().ElementAt((powers.Length - 1) / 2);
        return Array.ConvertAll(powers, power => Decibels.FromPower(power / median));
    }
}
