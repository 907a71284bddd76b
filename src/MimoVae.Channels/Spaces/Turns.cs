namespace MimoVae.Channels;

/// <summary>Wraps angles in radians.</summary>
internal static class Turns
{
    /// <summary>The same angle within ±π.</summary>
    public static double Shortest(double radians) => radians - (Math.Tau * Math.Round(radians / Math.Tau));

    /// <summary>The same angle from 0 up to, but not including, 2π.</summary>
    public static double Positive(double radians)
    {
        double wrapped = radians - (Math.Tau * Math.Floor(radians / Math.Tau));

        // A tiny negative angle rounds to a whole turn.
        return wrapped >= Math.Tau ? 0 : wrapped;
    }
}
