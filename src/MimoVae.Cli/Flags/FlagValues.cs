using System.Globalization;
using MimoVae.Channels;

namespace MimoVae.Cli;

/// <summary>Parses the values of flags, the same in every locale.</summary>
internal static class FlagValues
{
    public static (string Name, Func<int, ChannelPrior>? Value)[] Channels { get; } =
    [
        ("rayleigh", ChannelPrior.Rayleigh), ("rician", users => ChannelPrior.Rician(users)),
        ("correlated", users => ChannelPrior.Correlated(users)), ("coherent", ChannelPrior.Coherent),
    ];

    public static int Whole(string text, int minimum)
    {
        if (int.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out int value) && value >= minimum)
        {
            return value;
        }

        string range = minimum == int.MinValue ? "" : $" from {minimum} to {int.MaxValue}";
        throw new ArgumentException($"'{text}' is not a whole number{range}.");
    }

    public static double Number(string text) => TryNumber(text, out double value)
        ? value
        : throw new ArgumentException($"'{text}' is not a number such as 0.5, -10 or 2.4e9.");

    public static bool TryNumber(string text, out double value) =>
        double.TryParse(text.Replace('−', '-'), NumberStyles.Float, CultureInfo.InvariantCulture, out value) && double.IsFinite(value);

    public static (double Low, double High) Range(string text) => text.Split(':') is [var low, var high]
        ? (Number(low), Number(high))
        : throw new ArgumentException($"'{text}' is not a range such as -60:60.");

    public static UserCount Users(string text) => text.Split(':') switch
    {
        [var exact] => Whole(exact, 1),
        [var fewest, var most] => UserCount.Between(Whole(fewest, 0), Whole(most, 1)),
        _ => throw new ArgumentException($"'{text}' is neither a number of users such as 3 nor a range such as 0:5."),
    };

    public static T Choice<T>(string text, (string Name, T Value)[] choices) =>
        Array.FindIndex(choices, choice => choice.Name.Equals(text, StringComparison.OrdinalIgnoreCase)) is var index and >= 0
            ? choices[index].Value
            : throw new ArgumentException(
                $"'{text}' is not one of: {string.Join(", ", choices.Select(choice => choice.Name))}.");
}
