namespace MimoVae.Cli;

/// <summary>A length as a flag gave it.</summary>
/// <param name="Value">In metres if it had a unit.</param>
/// <param name="HasUnit">Without one, it is in metres if there is a --frequency, and otherwise in wavelengths.</param>
internal readonly record struct Length(double Value, bool HasUnit);

/// <summary>Parses numbers that may end in a unit.</summary>
internal static class Units
{
    // A unit stands before any shorter one that it ends with.
    private static readonly (string Unit, double Factor)[] Frequencies =
        [("GHz", 1e9), ("MHz", 1e6), ("kHz", 1e3), ("Hz", 1), ("G", 1e9), ("M", 1e6), ("k", 1e3)];

    private static readonly (string Unit, double Factor)[] Lengths = [("mm", 1e-3), ("cm", 1e-2), ("m", 1)];

    public static double Hertz(string text) =>
        Parse(text, Frequencies, "a number such as 2.44e9, or a frequency such as 2440MHz").Value;

    public static Length Length(string text)
    {
        (double value, bool hasUnit) = Parse(text, Lengths, "a number such as 0.5, or a length such as 6cm");
        return new Length(value, hasUnit);
    }

    private static (double Value, bool HasUnit) Parse(
        string text, (string Unit, double Factor)[] units, string expected)
    {
        (string unit, double factor) = units.FirstOrDefault(
            entry => text.EndsWith(entry.Unit, StringComparison.OrdinalIgnoreCase), ("", 1));
        return FlagValues.TryNumber(text[..^unit.Length], out double number)
            ? (number * factor, unit.Length > 0)
            : throw new ArgumentException($"'{text}' is not {expected}.");
    }
}
