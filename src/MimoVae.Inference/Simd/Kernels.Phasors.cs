using System.Diagnostics;
using System.Runtime.CompilerServices;
using MimoVae.Channels;

namespace MimoVae.Inference;

// The complex exponentials of plane waves.
internal abstract partial class Kernels
{
    /// <summary>
    /// Writes v = mask ∘ exp(j·2π·Σ rates[axis]·u[axis]) for each source, and after those the derivatives by u in the order
    /// of <see cref="ParameterLayout"/>.
    /// </summary>
    /// <param name="rates">A row for each axis: the turns of each entry's phase per unit of u.</param>
    /// <param name="mask">1 for each entry and 0 for the padding.</param>
    /// <param name="sources">The K sources.</param>
    /// <param name="result">K + P vectors.</param>
    public abstract void Phasors(FloatRows rates, ReadOnlySpan<float> mask, ReadOnlySpan<Coordinates> sources, in ComplexRows result);

    /// <summary>The same where u is a unit vector that is not linear in the parameters.</summary>
    /// <param name="rates">A row for each of x, y and z.</param>
    /// <param name="mask">1 for each entry and 0 for the padding.</param>
    /// <param name="layout">The parameters.</param>
    /// <param name="directions">u for each of the K sources, and then its derivative for each of the P parameters.</param>
    /// <param name="result">K + P vectors.</param>
    public abstract void Phasors(
        FloatRows rates, ReadOnlySpan<float> mask, ParameterLayout layout, ReadOnlySpan<Vector3D> directions, in ComplexRows result);
}

internal sealed unsafe partial class Kernels<T>
{
    /// <summary>The sine and cosine of 2π·turns, to about 2e-7.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void SinCosTurns(T turns, out T sine, out T cosine)
    {
        // Taylor series of the half angle, which lies within ±π/2.
        T half = (turns - T.Round(turns)) * T.All(MathF.PI);
        T square = half * half;
        T s = T.MultiplyAdd(square, T.All(-1f / 39916800), T.All(1f / 362880));
        s = T.MultiplyAdd(square, s, T.All(-1f / 5040));
        s = T.MultiplyAdd(square, s, T.All(1f / 120));
        s = T.MultiplyAdd(square, s, T.All(-1f / 6));
        s = half * T.MultiplyAdd(square, s, T.All(1));
        T c = T.MultiplyAdd(square, T.All(1f / 479001600), T.All(-1f / 3628800));
        c = T.MultiplyAdd(square, c, T.All(1f / 40320));
        c = T.MultiplyAdd(square, c, T.All(-1f / 720));
        c = T.MultiplyAdd(square, c, T.All(1f / 24));
        c = T.MultiplyAdd(square, c, T.All(-1f / 2));
        c = T.MultiplyAdd(square, c, T.All(1));

        // The double-angle formulas.
        sine = (s + s) * c;
        cosine = (c - s) * (c + s);
    }

    [MethodImpl(Loop)]
    public override void Phasors(FloatRows rates, ReadOnlySpan<float> mask, ReadOnlySpan<Coordinates> sources, in ComplexRows result)
    {
        var layout = new ParameterLayout(sources.Length, rates.Rows);
        Debug.Assert(result.Rows == layout.Sources + layout.Count && result.Columns == rates.Columns && mask.Length == rates.Columns);
        Debug.Assert(layout.Axes is 1 or 2);
        int columns = result.Columns;
        ReadOnlySpan<T> masks = AsLanes(mask);
        nint toNextAxis = 2 * (nint)columns * sources.Length;
        for (int i = 0, n = 0; i < masks.Length; i++, n += T.Count)
        {
            T xRate = T.Load(rates.Pointer(0) + n);
            T yRate = layout.Axes > 1 ? T.Load(rates.Pointer(1) + n) : default;
            float* vector = result.Data + n;
            foreach (Coordinates source in sources)
            {
                SinCosTurns(T.MultiplyAdd(xRate, T.All((float)source.U), yRate * T.All((float)source.V)), out T sine, out T cosine);
                T real = cosine * masks[i];
                T imaginary = sine * masks[i];
                real.Store(vector);
                imaginary.Store(vector + columns);
                StoreSlope(xRate, real, imaginary, vector + toNextAxis, columns);
                if (layout.Axes > 1)
                {
                    StoreSlope(yRate, real, imaginary, vector + (2 * toNextAxis), columns);
                }

                vector += 2 * columns;
            }
        }
    }

    [MethodImpl(Loop)]
    public override void Phasors(
        FloatRows rates, ReadOnlySpan<float> mask, ParameterLayout layout, ReadOnlySpan<Vector3D> directions, in ComplexRows result)
    {
        Debug.Assert(result.Rows == layout.Sources + layout.Count && directions.Length == result.Rows);
        Debug.Assert(rates.Rows == 3 && result.Columns == rates.Columns && mask.Length == rates.Columns);
        int columns = result.Columns;
        ReadOnlySpan<T> masks = AsLanes(mask);
        for (int i = 0, n = 0; i < masks.Length; i++, n += T.Count)
        {
            for (int k = 0; k < layout.Sources; k++)
            {
                SinCosTurns(TurnsAlong(rates, n, directions[k]), out T sine, out T cosine);
                T real = cosine * masks[i];
                T imaginary = sine * masks[i];
                float* vector = result.Data + (2 * (nint)columns * k) + n;
                real.Store(vector);
                imaginary.Store(vector + columns);
                for (int axis = 0; axis < layout.Axes; axis++)
                {
                    int row = layout.Sources + layout.IndexOf(k, axis);
                    StoreSlope(TurnsAlong(rates, n, directions[row]), real, imaginary, result.Data + (2 * (nint)columns * row) + n, columns);
                }
            }
        }
    }

    /// <summary>The inner product of a vector with the rates of the entries from <paramref name="first"/> on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T TurnsAlong(FloatRows rates, int first, Vector3D vector)
    {
        T turns = T.Load(rates.Pointer(0) + first) * T.All((float)vector.X);
        turns = T.MultiplyAdd(T.Load(rates.Pointer(1) + first), T.All((float)vector.Y), turns);
        return T.MultiplyAdd(T.Load(rates.Pointer(2) + first), T.All((float)vector.Z), turns);
    }

    /// <summary>Stores j·2π·rate·v.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreSlope(T rate, T real, T imaginary, float* slope, int columns)
    {
        (rate * T.All(-MathF.Tau) * imaginary).Store(slope);
        (rate * T.All(MathF.Tau) * real).Store(slope + columns);
    }
}
