using System.Numerics;
using System.Runtime.CompilerServices;

namespace MimoVae.Subspace;

/// <summary>Evenly spaced values of one coordinate.</summary>
internal readonly record struct Axis(double Start, double Step, int Count)
{
    public double this[int index] => Start + (index * Step);

    public static Axis Point(double value) => new(value, 0, 1);

    /// <summary>The centre with this many steps on either side.</summary>
    public static Axis Around(double centre, double step, int reach) => new(centre - (reach * step), step, (2 * reach) + 1);

    /// <summary>exp(−j·2π·turns).</summary>
    public static Complex Phasor(double turns)
    {
        (double sine, double cosine) = double.SinCosPi(-2 * turns);
        return new(cosine, sine);
    }

    /// <summary>Fills packs with exp(−j·2π·position·u) for the values from the given index on, by recurrence.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Phasors(double position, int first, Span<Pack> phasors)
    {
        Complex value = Phasor(position * this[first]);
        Complex turn = Phasor(position * Step);
        Complex turnOfPack = Complex.One;
        for (int lane = 0; lane < Pack.Width; lane++)
        {
            phasors.Set(lane, value * turnOfPack);
            turnOfPack *= turn;
        }

        Pack factor = Pack.Of(turnOfPack);
        Pack current = phasors[0];
        for (int i = 1; i < phasors.Length; i++)
        {
            current *= factor;
            phasors[i] = current;
        }
    }
}
