using System.Numerics;
using System.Runtime.InteropServices;

namespace MimoVae.Subspace;

/// <summary>Evenly spaced values of one coordinate.</summary>
internal readonly record struct Axis(double Start, double Step, int Count)
{
    public double this[int index] => Start + (index * Step);

    public static Axis Point(double value) => new(value, 0, 1);

    /// <summary>The centre with this many steps on either side.</summary>
    public static Axis Around(double centre, double step, int reach) => new(centre - (reach * step), step, (2 * reach) + 1);

    /// <summary>A length rounded up to whole SIMD vectors.</summary>
    public static int Padded(int length) => (length + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count;

    /// <summary>Values of a padded length as SIMD vectors.</summary>
    public static Span<Vector<double>> InLanes(Span<double> values) => MemoryMarshal.Cast<double, Vector<double>>(values);

    /// <summary>Writes exp(−j·2π·position·u) for the values from the given index on, by recurrence.</summary>
    public void Phasors(double position, int first, Span<double> real, Span<double> imaginary)
    {
        Complex value = Phasor(position * this[first]);
        Complex turn = Phasor(position * Step);
        for (int i = 0; i < real.Length; i++)
        {
            real[i] = value.Real;
            imaginary[i] = value.Imaginary;
            value *= turn;
        }
    }

    public static Complex Phasor(double turns)
    {
        (double sine, double cosine) = double.SinCosPi(-2 * turns);
        return new(cosine, sine);
    }
}
