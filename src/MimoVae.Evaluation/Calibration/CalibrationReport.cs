using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using MimoVae.Inference;
using static System.FormattableString;

namespace MimoVae.Evaluation;

/// <summary>Puts the parts of a calibration beyond its gains and phases into words.</summary>
internal static class CalibrationReport
{
    /// <summary>What depends on direction is measured up to this far from boresight, in steps of <see cref="StepDegrees"/>.</summary>
    private const int ReachDegrees = 60;
    private const int StepDegrees = 5;

    /// <summary>A labelled line for each part that the calibration has.</summary>
    public static IEnumerable<(string Label, string Text)> Of(ArrayCalibration calibration)
    {
        AntennaArray? array = CalibrationMeasures.OwnArray(calibration);
        DirectionSpace space = CalibrationMeasures.SpaceOf(calibration);
        if (CalibrationMeasures.Leaks(calibration) is { } leaks)
        {
            (int element, double share) = leaks.Index().MaxBy(leak => leak.Item);
            double leakDb = Decibels.FromPower(share * share);
            yield return ("Coupling", Invariant($"differs by element; the strongest leak is {leakDb:F1} dB, into element {element}"));
        }

        if (calibration.PositionErrors is { } errors)
        {
            yield return ("Position errors", DescribePositions(errors));
        }

        if (calibration.NoiseCovariance is { } noise)
        {
            yield return ("Noise", DescribeNoise(noise));
            yield return ("Absorbed sources", array is null ? "unknown, since the file holds no geometry" : DescribeAbsorbed(array));
        }

        if (calibration.Offsets is { } offsets)
        {
            (int element, double largest) = offsets.Select(Complex.Abs).Index().MaxBy(offset => offset.Item);
            yield return ("DC offsets", Invariant($"up to {largest:G3} in the samples' units, at element {element}"));
        }

        yield return ("Response", DescribeResponse(calibration, space));
        double left = CalibrationMeasures.ErrorLeftDegrees(calibration);
        yield return ("Error left", left > 0
            ? Invariant($"{left:G2}°{(space.IsCurved ? "" : " at boresight")}, measured on references and included in the standard errors")
            : "none was measured");
    }

    private static string DescribePositions(IReadOnlyList<ElementPosition> errors)
    {
        double typical = Math.Sqrt(errors.Average(error => error.Length * error.Length));
        (int element, double largest) = errors.Select(error => error.Length).Index().MaxBy(error => error.Item);
        return Invariant($"{typical:G2} wavelengths (root mean square); the largest is {largest:G2}, at element {element}");
    }

    private static string DescribeNoise(Matrix<Complex> noise)
    {
        double[] levels = CalibrationMeasures.NoiseLevelsDb(noise);
        double strongest = CalibrationMeasures.StrongestNoiseDb(noise);
        return Invariant($"the elements' levels span {levels.Max() - levels.Min():F1} dB, ")
            + Invariant($"and its strongest component is {strongest:F1} dB above the median one");
    }

    private static string DescribeAbsorbed(AntennaArray array) => AbsorbedSources.In(array) is [_, ..] directions
        ? $"{string.Join("; ", directions)}. They count as noise, so a user who stays there is hard to see"
        : "none";

    private static string DescribeResponse(ArrayCalibration calibration, DirectionSpace space)
    {
        Direction[] directions = space.IsCurved ? AllRound(space) : Grid(space.HasElevation);
        List<string> effects = [];
        if (calibration.Warp is { } warp)
        {
            double bend = directions.Max(direction => CalibrationMeasures.Apparent(space, warp, direction).AngleTo(direction).Degrees);
            effects.Add(Invariant($"angles are corrected by up to {bend:F2}°"));
        }

        if (calibration.Pattern is { } pattern)
        {
            double share = directions.Max(direction => CalibrationMeasures.PatternShare(space, pattern, direction));
            effects.Add(Invariant($"the elements' responses change by up to {100 * share:F0}%"));
        }

        string where = space.IsCurved ? "all round" : $"within {ReachDegrees}° of boresight";
        return effects.Count == 0
            ? "no part of it was measured by direction"
            : $"depends on direction: {where}, {string.Join(" and ", effects)}";
    }

    private static Direction[] AllRound(DirectionSpace space) =>
    [
        .. from elevation in space.HasElevation ? Enumerable.Sequence(-90, 90, StepDegrees) : [0]
           from azimuth in Enumerable.Sequence(0, 360, StepDegrees)
           select space.ToDirection(new(double.DegreesToRadians(azimuth), double.DegreesToRadians(elevation))),
    ];

    private static Direction[] Grid(bool planar)
    {
        int[] azimuths = [.. Enumerable.Sequence(-ReachDegrees, ReachDegrees, StepDegrees)];
        int[] elevations = planar ? azimuths : [0];
        IEnumerable<Direction> all = elevations.SelectMany(_ => azimuths, (elevation, azimuth) => Direction.FromDegrees(azimuth, elevation));
        return [.. all.Where(direction => Math.Round(direction.AngleTo(Direction.Boresight).Degrees) <= ReachDegrees)];
    }
}
