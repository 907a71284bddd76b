using System.Globalization;

namespace MimoVae.Channels;

/// <summary>An angle, whose unit is named wherever it is made or read.</summary>
public readonly record struct Angle
{
    private Angle(double radians) => Radians = radians;

    /// <summary>The angle in radians.</summary>
    public double Radians { get; }

    /// <summary>The angle in degrees.</summary>
    public double Degrees => double.RadiansToDegrees(Radians);

    /// <summary>Makes an angle from degrees.</summary>
    public static Angle FromDegrees(double degrees) => new(double.DegreesToRadians(degrees));

    /// <summary>Makes an angle from radians.</summary>
    public static Angle FromRadians(double radians) => new(radians);

    /// <summary>The angle in degrees, the same in every locale.</summary>
    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"{Degrees:0.###}°");
}
