using System.Globalization;

namespace MimoVae.Channels;

/// <summary>An angle, whose unit is named wherever it is made or read. It never wraps: 350° + 20° is 370°.</summary>
public readonly record struct Angle : IComparable<Angle>, IComparable, IFormattable
{
    private const string DefaultFormat = "0.###";

    private Angle(double radians) => Radians = radians;

    /// <summary>The angle in radians.</summary>
    public double Radians { get; }

    /// <summary>The angle in degrees.</summary>
    public double Degrees => double.RadiansToDegrees(Radians);

    /// <summary>The sum.</summary>
    public static Angle operator +(Angle left, Angle right) => new(left.Radians + right.Radians);

    /// <summary>The difference.</summary>
    public static Angle operator -(Angle left, Angle right) => new(left.Radians - right.Radians);

    /// <summary>The angle with the opposite sign.</summary>
    public static Angle operator -(Angle angle) => new(-angle.Radians);

    /// <summary>A multiple of the angle.</summary>
    public static Angle operator *(Angle angle, double factor) => new(angle.Radians * factor);

    /// <summary>A multiple of the angle.</summary>
    public static Angle operator *(double factor, Angle angle) => angle * factor;

    /// <summary>A fraction of the angle.</summary>
    public static Angle operator /(Angle angle, double divisor) => new(angle.Radians / divisor);

    /// <summary>The ratio of two angles, such as an error over its standard error.</summary>
    public static double operator /(Angle left, Angle right) => left.Radians / right.Radians;

    /// <summary>Whether the left angle is the smaller.</summary>
    public static bool operator <(Angle left, Angle right) => left.Radians < right.Radians;

    /// <summary>Whether the left angle is the larger.</summary>
    public static bool operator >(Angle left, Angle right) => left.Radians > right.Radians;

    /// <summary>Whether the left angle is at most the right.</summary>
    public static bool operator <=(Angle left, Angle right) => left.Radians <= right.Radians;

    /// <summary>Whether the left angle is at least the right.</summary>
    public static bool operator >=(Angle left, Angle right) => left.Radians >= right.Radians;

    /// <summary>Makes an angle from degrees.</summary>
    public static Angle FromDegrees(double degrees) => new(double.DegreesToRadians(degrees));

    /// <summary>Makes an angle from radians.</summary>
    public static Angle FromRadians(double radians) => new(radians);

    /// <summary>The angle without its sign.</summary>
    public Angle Abs() => new(Math.Abs(Radians));

    /// <inheritdoc/>
    public int CompareTo(Angle other) => Radians.CompareTo(other.Radians);

    int IComparable.CompareTo(object? obj) => obj switch
    {
        null => 1,
        Angle other => CompareTo(other),
        _ => throw new ArgumentException("An angle can be compared only with another angle.", nameof(obj)),
    };

    /// <summary>The angle in degrees, the same in every locale.</summary>
    public override string ToString() => ToString(format: null, CultureInfo.InvariantCulture);

    /// <summary>The angle in degrees and a degree sign: <c>F1</c> gives <c>12.3°</c>.</summary>
    /// <param name="format">
    /// Any format of a <see cref="double"/>. Without one, the text is that of <see cref="ToString()"/>.
    /// </param>
    /// <param name="formatProvider">The locale of a given format; null for a decimal point in every locale.</param>
    public string ToString(string? format, IFormatProvider? formatProvider = null) => string.IsNullOrEmpty(format)
        ? Degrees.ToString(DefaultFormat, CultureInfo.InvariantCulture) + "°"
        : Degrees.ToString(format, formatProvider ?? CultureInfo.InvariantCulture) + "°";
}
