using System.Numerics;
using MimoVae.Channels;
using MimoVae.IO;

namespace MimoVae.Cli;

/// <summary>One-line summaries for people.</summary>
internal static class Descriptions
{
    private const int ValuesShown = 6, LargestPreviewed = 1 << 16;

    public static string Of(ArrayCalibration calibration)
    {
        double[] gains = [.. calibration.ElementResponses.Select(response => 20 * Math.Log10(response.Magnitude))];
        double[] phases = [.. calibration.ElementResponses.Select(response => double.RadiansToDegrees(response.Phase))];
        return $"{gains.Length} elements with gains from {gains.Min():F1} to {gains.Max():F1} dB and phases from {phases.Min():F0}° to {phases.Max():F0}°"
            + (calibration.Coupling == 0 ? "" : $", coupling {20 * Math.Log10(calibration.Coupling.Magnitude):F1} dB");
    }

    /// <summary>An array's name, shape and type and, if it is small, its first values in row-major order.</summary>
    public static string Of(NumericArray array)
    {
        Complex[] values = array.Shape.Aggregate(1L, (product, length) => product * length) <= LargestPreviewed ? array.ReadComplex() : [];
        return $"{array}{(values.Length > 0 ? ": " : "")}{List(values, array.IsComplex)}";
    }

    public static string List(IReadOnlyList<Complex> values, bool complex) =>
        string.Join(", ", values.Take(ValuesShown).Select(value => complex ? $"{value.Real:G4}{(value.Imaginary < 0 ? '-' : '+')}{Math.Abs(value.Imaginary):G4}i" : $"{value.Real:G4}"))
        + (values.Count > ValuesShown ? ", …" : "");
}
