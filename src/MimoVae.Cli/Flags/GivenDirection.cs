using MimoVae.Channels;

namespace MimoVae.Cli;

/// <summary>A direction as a flag gives it, in degrees. What the numbers mean depends on the array.</summary>
/// <param name="First">The angle from broadside, the azimuth or the bearing.</param>
/// <param name="Elevation">The elevation, if one was given.</param>
internal readonly record struct GivenDirection(double First, double? Elevation)
{
    public static GivenDirection Parse(string text) => text.Split(':') switch
    {
        [var first] => new(FlagValues.Number(first), Elevation: null),
        [var azimuth, var elevation] => new(FlagValues.Number(azimuth), FlagValues.Number(elevation)),
        _ => throw new ArgumentException(
            $"'{text}' is neither an angle such as 20 nor an azimuth and elevation such as 20:-5."),
    };

    /// <summary>The direction in an array's own frame.</summary>
    /// <param name="array">The array.</param>
    /// <param name="heading">What was added to a bearing to make it a compass bearing.</param>
    public Direction For(AntennaArray array, Angle heading)
    {
        DirectionSpace space = array.Signal.Space;
        if (!space.IsCurved)
        {
            return Direction.FromDegrees(First, Elevation ?? 0);
        }

        if (array.MeasuresBearings)
        {
            return Elevation is null
                ? Direction.FromBearing(Angle.FromDegrees(First) - heading)
                : throw new ArgumentException($"With --bearings a direction is one bearing, such as {First}, and has no elevation.");
        }

        Guard.InRange(First, -180, 180, "The azimuth in degrees");
        Guard.InRange(Elevation ?? 0, -90, 90, "The elevation in degrees");
        return space.ToDirection(new(double.DegreesToRadians(First), double.DegreesToRadians(Elevation ?? 0)));
    }
}
