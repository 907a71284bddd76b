using MathNet.Numerics.RootFinding;
using MimoVae.Channels;

namespace MimoVae.Evaluation;

/// <summary>
/// Where the loss has its optima in one user's angle, when the gains and all other users are exact. The optimal gains
/// at given angles are <see cref="ChannelGains.Posterior"/>.
/// </summary>
public static class LossTheory
{
    /// <summary>Keeps an alias at endfire from being lost to rounding.</summary>
    private const double Slack = 1e-12;

    /// <summary>
    /// The angles that give a uniform line the same signal as this one, itself included, rising: arcsin(sin θ − l·λ/d)
    /// for whole numbers l. They are the loss's global optima (Proposition 4).
    /// </summary>
    public static IReadOnlyList<Angle> Aliases(AntennaArray array, Angle angle)
    {
        ArgumentNullException.ThrowIfNull(array);
        double spacing = array.UniformSpacing
            ?? throw new ArgumentException($"The formula for aliases needs a uniform line, and this is a {array}.", nameof(array));
        double sine = Direction.FromAngles(angle).Ux;
        int first = (int)Math.Ceiling((spacing * (-1 - sine)) - Slack);
        int last = (int)Math.Floor((spacing * (1 - sine)) + Slack);
        return [.. Enumerable.Range(first, last - first + 1).Select(Alias)];

        Angle Alias(int l) => l == 0 ? angle : Angle.FromRadians(Math.Asin(Math.Clamp(sine + (l / spacing), -1, 1)));
    }

    /// <summary>
    /// The stationary points for a line of ideal elements at xₙ wavelengths from the first, rising: the roots of
    /// cos θ̂ · Σ xₙ·sin(2π·xₙ·(sin θ̂ − sin θ)), which include ±90° (Proposition 5, corrected and exact for every N).
    /// </summary>
    public static IReadOnlyList<StationaryPoint> StationaryPoints(AntennaArray array, Angle angle)
    {
        ArgumentNullException.ThrowIfNull(array);
        if (array.IsPlanar || array.Calibration is not null)
        {
            throw new ArgumentException(
                "The formula for stationary points needs a line without a calibration. For other arrays, draw a loss landscape.",
                nameof(array));
        }

        double truth = Direction.FromAngles(angle).Ux;
        double[] positions = [.. Enumerable.Range(0, array.Elements).Select(n => array.Offset(n).X)];

        // The slope's fastest term turns once per 1/aperture, so 32 samples a turn bracket its roots.
        int steps = (int)(64 * Math.Max(4, positions.Max(Math.Abs)));
        double[] sines = [.. Enumerable.Range(0, steps + 1).Select(i => (1 - 1e-9) * ((2.0 * i / steps) - 1))];
        bool[] rising = Array.ConvertAll(sines, sine => Slope(sine) > 0);
        return
        [
            Point(-1, rising[0]),
            .. Enumerable.Range(0, steps)
                .Where(i => rising[i] != rising[i + 1])
                .Select(i => Point(Root(sines[i], sines[i + 1]), rising[i + 1])),
            Point(1, !rising[^1]),
        ];

        double Slope(double sine) => positions.Sum(x => x * Math.Sin(Math.Tau * x * (sine - truth)));

        double Root(double low, double high) => Brent.FindRoot(Slope, low, high, accuracy: 1e-12 * positions.Sum(x => x * x));

        StationaryPoint Point(double sine, bool minimum) =>
            new(Angle.FromRadians(Math.Asin(sine)), minimum, positions.Average(x => 2 - (2 * Math.Cos(Math.Tau * x * (sine - truth)))));
    }
}
