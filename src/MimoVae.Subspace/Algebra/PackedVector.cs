using System.Numerics;
using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;
using Lanes = System.Numerics.Vector<double>;

namespace MimoVae.Subspace;

/// <summary>Operations on a complex vector that is stored in packs. Of two vectors, the second may be the longer.</summary>
internal static class PackedVector
{
    [MethodImpl(AggressiveInlining)]
    public static Complex At(this ReadOnlySpan<Pack> vector, int index)
    {
        ref double real = ref RealPart(vector, index);
        return new(real, Unsafe.Add(ref real, Pack.Width));
    }

    [MethodImpl(AggressiveInlining)]
    public static void Set(this Span<Pack> vector, int index, Complex value)
    {
        ref double real = ref RealPart(vector, index);
        real = value.Real;
        Unsafe.Add(ref real, Pack.Width) = value.Imaginary;
    }

    /// <summary>xᴴ·y.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Complex Dot(this ReadOnlySpan<Pack> x, ReadOnlySpan<Pack> y)
    {
        y = y[..x.Length];
        Pack sum = default;
        for (int i = 0; i < x.Length; i++)
        {
            sum = sum.PlusConjugate(x[i], y[i]);
        }

        return sum.Sum();
    }

    /// <summary>‖x‖².</summary>
    [MethodImpl(AggressiveOptimization)]
    public static double Energy(this ReadOnlySpan<Pack> x)
    {
        Lanes sum = default;
        foreach (ref readonly Pack pack in x)
        {
            sum += pack.SquaredMagnitude;
        }

        return Vector.Sum(sum);
    }

    [MethodImpl(AggressiveOptimization)]
    public static void Scale(this Span<Pack> x, double factor)
    {
        var factors = new Lanes(factor);
        foreach (ref Pack pack in x)
        {
            pack *= factors;
        }
    }

    /// <summary>target += a·x.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void Add(this Span<Pack> target, Complex a, ReadOnlySpan<Pack> x)
    {
        x = x[..target.Length];
        Pack factor = Pack.Of(a);
        for (int i = 0; i < target.Length; i++)
        {
            target[i] = target[i].Plus(factor, x[i]);
        }
    }

    /// <summary>target += a·x + b·y, which loads and stores the target once for two vectors.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void Add(this Span<Pack> target, Complex a, ReadOnlySpan<Pack> x, Complex b, ReadOnlySpan<Pack> y)
    {
        x = x[..target.Length];
        y = y[..target.Length];
        Pack first = Pack.Of(a);
        Pack second = Pack.Of(b);
        for (int i = 0; i < target.Length; i++)
        {
            target[i] += (first * x[i]).Plus(second, y[i]);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static ref double RealPart(ReadOnlySpan<Pack> vector, int index)
    {
        ref Pack pack = ref Unsafe.AsRef(in vector[(int)((uint)index / (uint)Pack.Width)]);
        return ref Unsafe.Add(ref Unsafe.As<Pack, double>(ref pack), (uint)index % (uint)Pack.Width);
    }
}
