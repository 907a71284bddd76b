using System.Numerics;
using MimoVae.Channels;
using MimoVae.IO;
using MimoVae.Ofdm;

namespace MimoVae.Evaluation;

/// <summary>Reads the small tables that describe an OFDM grid or scene.</summary>
internal static class OfdmTables
{
    private const double Nanosecond = 1e-9;

    /// <summary>Reads a row or column of subcarriers' numbers, from a file in any array or text format.</summary>
    public static int[] ReadSubcarriers(string path)
    {
        var array = NumericArray.Open(path);
        if (array.Shape.Count(length => length > 1) > 1)
        {
            throw FileError.In(path, $"{array} is a table, and the subcarriers are one row or column of numbers.");
        }

        double[] values = array.ReadReal();
        if (!values.All(value => double.IsInteger(value) && Math.Abs(value) <= OfdmGrid.MostSubcarriers))
        {
            throw FileError.In(
                path, $"the subcarriers must be whole numbers up to {OfdmGrid.MostSubcarriers}, and not frequencies.");
        }

        return values.Length > 2 && values.All(value => value is 0 or 1)
            ? [.. Enumerable.Range(0, values.Length).Where(subcarrier => values[subcarrier] == 1)]
            : Array.ConvertAll(values, value => (int)value);
    }

    /// <summary>
    /// Reads a text table with a row for each ray. Rays that have a power and no complex gain need random phases.
    /// </summary>
    public static (PropagationPath[] Rays, bool HavePhases) ReadRays(string path)
    {
        var table = new TextTable(path);
        int azimuth = table.Column("azimuthdeg") is >= 0 and var named ? named : table.Column("angledeg");
        int elevation = table.Column("elevationdeg");
        int delay = table.Column("delayns");
        int power = table.Column("powerdb");
        int real = table.Column("gainreal");
        int imaginary = table.Column("gainimag");
        bool havePhases = real >= 0 && imaginary >= 0;
        if (azimuth < 0 || delay < 0 || (power < 0 && !havePhases))
        {
            throw FileError.In(
                path, $"the rays need a header with angle_deg, delay_ns, and power_db or gain_real and gain_imag.");
        }

        return ([.. table.Rows().Select(Ray)], havePhases);

        PropagationPath Ray(TextRow row)
        {
            double azimuthDegrees = table.Real(row, azimuth);
            double elevationDegrees = elevation < 0 ? 0 : table.Real(row, elevation);
            double delaySeconds = table.Real(row, delay) * Nanosecond;
            Complex gain = havePhases
                ? new Complex(table.Real(row, real), table.Real(row, imaginary))
                : Decibels.ToAmplitude(table.Real(row, power));
            bool isInFront = Math.Abs(azimuthDegrees) <= 90 && Math.Abs(elevationDegrees) <= 90;
            return isInFront && double.IsFinite(delaySeconds) && Complex.IsFinite(gain)
                ? new PropagationPath(Direction.FromDegrees(azimuthDegrees, elevationDegrees), delaySeconds, gain)
                : throw table.Error(row, $"a ray needs angles within ±90°, a delay and a gain");
        }
    }
}
