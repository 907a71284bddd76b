using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>A method's spectrum on a grid of directions, in dB relative to the highest value on that grid.</summary>
public sealed class SpatialSpectrum
{
    private const int PointLimit = 1 << 24;
    private const double LineStepDegrees = 0.02;
    private const double BearingStepDegrees = 0.1;
    private const double PlaneStepDegrees = 0.5;
    private const double SmallestStepDegrees = 1e-4;

    internal SpatialSpectrum(SpectrumCost cost, Sector sector, DirectionSpace space, Angle? step)
    {
        bool planar = space.HasElevation;
        IsOfBearings = sector.IsOfBearings;
        double degrees = step?.Degrees ?? (planar ? PlaneStepDegrees : IsOfBearings ? BearingStepDegrees : LineStepDegrees);
        Guard.InRange(degrees, SmallestStepDegrees, 180, "The spectrum's step in degrees", nameof(step));
        Azimuths = Spread(sector.MinimumAzimuth, sector.MaximumAzimuth, degrees);
        Elevations = planar ? Spread(sector.MinimumElevation, sector.MaximumElevation, degrees) : [default];
        if ((long)Azimuths.Count * Elevations.Count > PointLimit)
        {
            throw new ArgumentOutOfRangeException(
                nameof(step), $"This step gives more than {PointLimit} directions. Use a larger step or a narrower sector.");
        }

        double[] levels = [.. Elevations.SelectMany(elevation => Azimuths.Select(azimuth => LevelDb(cost, space, azimuth, elevation)))];
        double highest = levels.Max();
        LevelsDb = Array.ConvertAll(levels, level => level - highest);
    }

    /// <summary>The grid's azimuths, or its bearings if the array measures those, rising evenly from one edge of the sector to the other.</summary>
    public IReadOnlyList<Angle> Azimuths { get; }

    /// <summary>The grid's elevations, rising; for a line and for bearings, zero alone.</summary>
    public IReadOnlyList<Angle> Elevations { get; }

    /// <summary>The levels in dB, elevation by elevation: index <c>elevation · Azimuths.Count + azimuth</c>.</summary>
    public IReadOnlyList<double> LevelsDb { get; }

    internal bool IsOfBearings { get; }

    private static double LevelDb(SpectrumCost cost, DirectionSpace space, Angle azimuth, Angle elevation)
    {
        Coordinates place = space.IsCurved
            ? new(azimuth.Radians, elevation.Radians)
            : new(Math.Sin(azimuth.Radians) * Math.Cos(elevation.Radians), Math.Sin(elevation.Radians));
        return cost.LevelDb(cost.At(place));
    }

    private static Angle[] Spread(Angle low, Angle high, double stepDegrees)
    {
        const double RoundingInSteps = 1e-6;
        int steps = Math.Max(1, (int)Math.Ceiling(((high.Degrees - low.Degrees) / stepDegrees) - RoundingInSteps));
        return [.. Enumerable.Range(0, steps + 1).Select(i => Angle.FromRadians(double.Lerp(low.Radians, high.Radians, (double)i / steps)))];
    }
}
