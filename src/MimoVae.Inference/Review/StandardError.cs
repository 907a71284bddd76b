using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Turns the variance of an angle into its standard error.</summary>
internal static class StandardError
{
    /// <summary>Toward the horizon an angle's variance grows without limit, so a standard error stops at 90°.</summary>
    private const double MostRadians = Math.PI / 2;

    /// <summary>A variance that could not be computed stays NaN, so that it is not mistaken for a wide one.</summary>
    public static Angle Of(double variance) => Angle.FromRadians(Math.Min(Math.Sqrt(variance), MostRadians));

    public static Angle? Of(double? variance) => variance is { } known ? Of(known) : null;
}
