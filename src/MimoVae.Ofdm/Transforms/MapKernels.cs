using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>
/// The vector loops that OFDM needs beside <see cref="Kernels"/>. A real map has one value for each entry of a complex
/// matrix, padding included, row by row. An instance belongs to one thread.
/// </summary>
internal abstract class MapKernels(Kernels shared)
{
    /// <summary>The products and convolutions, at the same vector width.</summary>
    public Kernels Shared => shared;

    /// <param name="width">The vectors' width in bits.</param>
    /// <param name="longestRow">The most columns of any table in a product.</param>
    /// <param name="longestFft">The most points of any FFT.</param>
    public static MapKernels Create(int width, int longestRow, int longestFft)
    {
        var shared = Kernels.Create(width, longestRow);
        return width switch
        {
            512 => new MapKernels<Lanes512>(shared, longestFft),
            256 => new MapKernels<Lanes256>(shared, longestFft),
            _ => new MapKernels<Lanes128>(shared, longestFft),
        };
    }

    /// <summary>See <see cref="ColumnFft{T}.Transform"/>.</summary>
    public abstract void Fft(FftPlan plan, in ComplexRows source, in ComplexRows result, bool inverse);

    /// <summary>result[r, c] = rows[r] · columns[c] · source[r, c]. Empty column weights count as ones.</summary>
    public abstract void Weigh(
        in ComplexRows source, ReadOnlySpan<float> rows, ReadOnlySpan<float> columns, in ComplexRows result);

    /// <summary>result[r] = minuend[r] − rows[r] · subtrahend[r].</summary>
    public abstract void Subtract(
        in ComplexRows minuend, ReadOnlySpan<float> rows, in ComplexRows subtrahend, in ComplexRows result);

    /// <summary>matrix[r] += factor · conj(column[r]) · row, for two single vectors.</summary>
    public abstract void AddOuterProduct(
        in ComplexRows matrix, Complex factor, in ComplexRows column, in ComplexRows row);

    /// <summary>power = scale · |values|².</summary>
    public abstract void Power(in ComplexRows values, float scale, Span<float> power);

    /// <summary>power = scale · |values + addend|².</summary>
    public abstract void PowerOfSum(in ComplexRows values, in ComplexRows addend, float scale, Span<float> power);

    /// <summary>values = gates ∘ (values + steps ∘ change).</summary>
    public abstract void GatedStep(
        in ComplexRows values, ReadOnlySpan<float> gates, ReadOnlySpan<float> steps, in ComplexRows change);

    /// <summary>The sum of every entry's squared magnitude.</summary>
    public abstract double Energy(in ComplexRows values);

    /// <summary>values = log(scale · (1 + values)), for whole vectors of values that are not negative.</summary>
    public abstract void LogOfOnePlus(Span<float> values, float scale);

    /// <summary>values = largest / (1 + exp(−values)), for whole vectors.</summary>
    public abstract void Sigmoid(Span<float> values, float largest);

    /// <summary>
    /// Copies <paramref name="count"/> short runs of floats, which start a stride apart on either side.
    /// </summary>
    public abstract void CopyRuns(
        ReadOnlySpan<float> source, int sourceStride, Span<float> target, int targetStride, int length, int count);
}

internal sealed unsafe class MapKernels<T>(Kernels shared, int longestFft) : MapKernels(shared)
    where T : unmanaged, ILanes<T>
{
    private readonly FloatRows _fftScratch = new(2, 2 * longestFft * T.Count);

    public override void Fft(FftPlan plan, in ComplexRows source, in ComplexRows result, bool inverse) =>
        ColumnFft<T>.Transform(plan, source, result, inverse, _fftScratch);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Weigh(
        in ComplexRows source, ReadOnlySpan<float> rows, ReadOnlySpan<float> columns, in ComplexRows result)
    {
        Debug.Assert(SameShape(source, result) && rows.Length >= source.Rows);
        Debug.Assert(columns.IsEmpty || columns.Length == source.Columns);
        ReadOnlySpan<T> columnWeights = MemoryMarshal.Cast<float, T>(columns);
        int vectors = source.Columns / T.Count;
        for (int row = 0; row < source.Rows; row++)
        {
            T rowWeight = T.All(rows[row]);
            var x = (T*)source.Pointer(row);
            var y = (T*)result.Pointer(row);
            for (int i = 0; i < vectors; i++)
            {
                T weight = columnWeights.IsEmpty ? rowWeight : rowWeight * columnWeights[i];
                y[i] = weight * x[i];
                y[vectors + i] = weight * x[vectors + i];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Subtract(
        in ComplexRows minuend, ReadOnlySpan<float> rows, in ComplexRows subtrahend, in ComplexRows result)
    {
        Debug.Assert(SameShape(minuend, subtrahend) && SameShape(minuend, result) && rows.Length >= minuend.Rows);
        int vectors = 2 * minuend.Columns / T.Count;
        for (int row = 0; row < minuend.Rows; row++)
        {
            T weight = T.All(-rows[row]);
            var left = (T*)minuend.Pointer(row);
            var right = (T*)subtrahend.Pointer(row);
            var difference = (T*)result.Pointer(row);
            for (int i = 0; i < vectors; i++)
            {
                difference[i] = T.MultiplyAdd(weight, right[i], left[i]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void AddOuterProduct(
        in ComplexRows matrix, Complex factor, in ComplexRows column, in ComplexRows row)
    {
        Debug.Assert(column.Columns >= matrix.Rows && row.Columns == matrix.Columns);
        int vectors = matrix.Columns / T.Count;
        float* columnReal = column.Data;
        float* columnImaginary = column.Data + column.Columns;
        var x = (T*)row.Data;
        T factorReal = T.All((float)factor.Real);
        T factorImaginary = T.All((float)factor.Imaginary);
        for (int i = 0; i < vectors; i++)
        {
            T real = (factorReal * x[i]) - (factorImaginary * x[vectors + i]);
            T imaginary = (factorReal * x[vectors + i]) + (factorImaginary * x[i]);
            T negatedReal = default(T) - real;
            T* y = (T*)matrix.Data + i;
            for (int r = 0; r < matrix.Rows; r++, y += 2 * vectors)
            {
                T byReal = T.All(columnReal[r]);
                T byImaginary = T.All(columnImaginary[r]);
                y[0] = T.MultiplyAdd(byReal, real, T.MultiplyAdd(byImaginary, imaginary, y[0]));
                y[vectors] = T.MultiplyAdd(byReal, imaginary, T.MultiplyAdd(byImaginary, negatedReal, y[vectors]));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Power(in ComplexRows values, float scale, Span<float> power)
    {
        Debug.Assert(power.Length == values.Rows * values.Columns);
        Span<T> powers = MemoryMarshal.Cast<float, T>(power);
        int vectors = values.Columns / T.Count;
        T factor = T.All(scale);
        for (int row = 0; row < values.Rows; row++)
        {
            var x = (T*)values.Pointer(row);
            for (int i = 0; i < vectors; i++)
            {
                powers[(row * vectors) + i] = factor * SquaredMagnitude(x[i], x[vectors + i]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void PowerOfSum(in ComplexRows values, in ComplexRows addend, float scale, Span<float> power)
    {
        Debug.Assert(SameShape(values, addend) && power.Length == values.Rows * values.Columns);
        Span<T> powers = MemoryMarshal.Cast<float, T>(power);
        int vectors = values.Columns / T.Count;
        T factor = T.All(scale);
        for (int row = 0; row < values.Rows; row++)
        {
            var x = (T*)values.Pointer(row);
            var y = (T*)addend.Pointer(row);
            for (int i = 0; i < vectors; i++)
            {
                powers[(row * vectors) + i] = factor * SquaredMagnitude(x[i] + y[i], x[vectors + i] + y[vectors + i]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void GatedStep(
        in ComplexRows values, ReadOnlySpan<float> gates, ReadOnlySpan<float> steps, in ComplexRows change)
    {
        Debug.Assert(
            SameShape(values, change) && gates.Length == values.Rows * values.Columns && steps.Length == gates.Length);
        ReadOnlySpan<T> gateLanes = MemoryMarshal.Cast<float, T>(gates);
        ReadOnlySpan<T> stepLanes = MemoryMarshal.Cast<float, T>(steps);
        int vectors = values.Columns / T.Count;
        for (int row = 0; row < values.Rows; row++)
        {
            var x = (T*)values.Pointer(row);
            var y = (T*)change.Pointer(row);
            for (int i = 0; i < vectors; i++)
            {
                T gate = gateLanes[(row * vectors) + i];
                T step = stepLanes[(row * vectors) + i];
                x[i] = gate * T.MultiplyAdd(step, y[i], x[i]);
                x[vectors + i] = gate * T.MultiplyAdd(step, y[vectors + i], x[vectors + i]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double Energy(in ComplexRows values)
    {
        int vectors = values.Columns / T.Count;
        double energy = 0;
        for (int row = 0; row < values.Rows; row++)
        {
            var x = (T*)values.Pointer(row);
            T sum = default;
            for (int i = 0; i < vectors; i++)
            {
                sum += SquaredMagnitude(x[i], x[vectors + i]);
            }

            energy += T.Sum(sum);
        }

        return energy;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void LogOfOnePlus(Span<float> values, float scale)
    {
        Debug.Assert(values.Length % T.Count == 0);
        T factor = T.All(scale);
        foreach (ref T value in MemoryMarshal.Cast<float, T>(values))
        {
            value = T.Log(T.MultiplyAdd(value, factor, factor));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Sigmoid(Span<float> values, float largest)
    {
        // exp(−x) ≈ (1 − x/1024)¹⁰²⁴ is several times faster than the exponential, and moves the result by under
        // 0.0003. Beyond the limit the result is 0 or 1 for every purpose, and the powers would leave the normal
        // numbers.
        const float Limit = 30;
        Debug.Assert(values.Length % T.Count == 0);
        T one = T.All(1);
        T lowest = T.All(-Limit);
        foreach (ref T value in MemoryMarshal.Cast<float, T>(values))
        {
            T exponent = T.Max(default(T) - T.Max(value, lowest), lowest);
            T root = T.MultiplyAdd(exponent, T.All(1f / 1024), one);
            value = T.All(largest) / (one + Power32(Power32(root)));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void CopyRuns(
        ReadOnlySpan<float> source, int sourceStride, Span<float> target, int targetStride, int length, int count)
    {
        Debug.Assert(((count - 1) * sourceStride) + length <= source.Length);
        Debug.Assert(((count - 1) * targetStride) + length <= target.Length);
        fixed (float* first = source, firstTarget = target)
        {
            float* x = first;
            float* y = firstTarget;
            for (int run = 0; run < count; run++, x += sourceStride, y += targetStride)
            {
                int i = 0;
                for (; i + T.Count <= length; i += T.Count)
                {
                    T.Load(x + i).Store(y + i);
                }

                for (; i < length; i++)
                {
                    y[i] = x[i];
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Power32(T value)
    {
        T square = value * value;
        T fourth = square * square;
        T eighth = fourth * fourth;
        T sixteenth = eighth * eighth;
        return sixteenth * sixteenth;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T SquaredMagnitude(T real, T imaginary) => T.MultiplyAdd(real, real, imaginary * imaginary);

    private static bool SameShape(in ComplexRows left, in ComplexRows right) =>
        left.Rows == right.Rows && left.Columns == right.Columns;
}
