using System.Numerics;
using System.Runtime.CompilerServices;

namespace MimoVae.Inference;

/// <summary>Products of complex vectors.</summary>
internal static unsafe class ComplexKernels<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>How many vectors <see cref="Multiply"/> takes at a time; its scratch needs twice as many rows.</summary>
    private const int Batch = 3;

    public static FloatRows CreateScratch(int columns) => new(2 * Batch, 2 * FloatRows.Pad(columns));

    /// <summary>result[k] = Σₙ vectors[k, n] · table[n], with the table conjugated on request.</summary>
    public static void Multiply(in ComplexRows vectors, int count, in ComplexRows table, int depth, bool conjugateTable, in ComplexRows result, FloatRows scratch)
    {
        int columns = table.Columns;
        T sign = T.All(conjugateTable ? -1 : 1);
        var product = new Product
        {
            LeftRowStride = vectors.Columns,
            LeftDepthStride = 1,
            Right = table.Data,
            RightStride = 2 * columns,
            Result = scratch.Data,
            ResultStride = 2 * columns,
            Depth = depth,
            Columns = 2 * columns,
        };
        for (int first = 0; first < count; first += Batch)
        {
            int batch = Math.Min(Batch, count - first);
            product.Left = vectors.Real(first);
            product.Rows = 2 * batch;
            ProductKernel<T>.Multiply(product);
            for (int k = 0; k < batch; k++)
            {
                float* byReal = scratch.Data + (4 * k * columns), byImaginary = byReal + (2 * columns), target = result.Real(first + k);
                for (int i = 0; i < columns; i += T.Count)
                {
                    (T.Load(byReal + i) - (sign * T.Load(byImaginary + columns + i))).Store(target + i);
                    T.MultiplyAdd(sign, T.Load(byReal + columns + i), T.Load(byImaginary + i)).Store(target + columns + i);
                }
            }
        }
    }

    /// <summary>result[i, j] = left[i]ᴴ · right[j]. With <paramref name="hermitian"/>, the lower triangle is mirrored.</summary>
    public static void InnerProducts(in ComplexRows left, int leftCount, in ComplexRows right, int rightCount, SmallMatrix result, bool hermitian = false)
    {
        nint columns = left.Columns;
        for (int i = 0; i < leftCount; i++)
        {
            float* x = left.Real(i), y = right.Data;
            for (int j = 0; j < (hermitian ? i + 1 : rightCount); j++, y += 2 * columns)
            {
                T real = default, plus = default, minus = default;
                for (nint n = 0; n < columns; n += T.Count)
                {
                    T xr = T.Load(x + n), xi = T.Load(x + columns + n), yr = T.Load(y + n), yi = T.Load(y + columns + n);
                    real += T.MultiplyAdd(xr, yr, xi * yi);
                    plus = T.MultiplyAdd(xr, yi, plus);
                    minus = T.MultiplyAdd(xi, yr, minus);
                }

                double re = T.Sum(real), im = hermitian && i == j ? 0 : T.Sum(plus - minus);
                result[i, j] = new(re, im);
                if (hermitian)
                {
                    result[j, i] = new(re, -im);
                }
            }
        }
    }

    /// <summary>result[k] += factor · Σₗ vectors[l] · weights[l, k].</summary>
    public static void AddCombinations(in ComplexRows vectors, int count, SmallMatrix weights, double factor, in ComplexRows result, int resultCount)
    {
        nint columns = vectors.Columns;
        for (int k = 0; k < resultCount; k++)
        {
            float* target = result.Real(k), x = vectors.Data;
            for (int l = 0; l < count; l++, x += 2 * columns)
            {
                Complex weight = weights[l, k];
                T wr = T.All((float)(factor * weight.Real)), wi = T.All((float)(factor * weight.Imaginary));
                for (nint n = 0; n < columns; n += T.Count)
                {
                    T xr = T.Load(x + n), xi = T.Load(x + columns + n);
                    (T.MultiplyAdd(xr, wr, T.Load(target + n)) - (xi * wi)).Store(target + n);
                    T.MultiplyAdd(xr, wi, T.MultiplyAdd(xi, wr, T.Load(target + columns + n))).Store(target + columns + n);
                }
            }
        }
    }

    /// <summary>For each column, Σₖ left[k] · conj(right[k]). The imaginary part is skipped if its pointer is null.</summary>
    public static void SumOfProducts(in ComplexRows left, in ComplexRows right, int count, float* real, float* imaginary = null)
    {
        nint columns = left.Columns;
        for (nint n = 0; n < columns; n += T.Count)
        {
            T re = default, im = default;
            float* x = left.Data + n, y = right.Data + n;
            for (int k = 0; k < count; k++, x += 2 * columns, y += 2 * columns)
            {
                T xr = T.Load(x), xi = T.Load(x + columns), yr = T.Load(y), yi = T.Load(y + columns);
                re += T.MultiplyAdd(xr, yr, xi * yi);
                im += (xi * yr) - (xr * yi);
            }

            re.Store(real + n);
            if (imaginary != null)
            {
                im.Store(imaginary + n);
            }
        }
    }

    /// <summary>The sine and cosine of 2π·turns, to about 2e-7.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void SinCosTurns(T turns, out T sine, out T cosine)
    {
        // Taylor series of the half angle, which lies within ±π/2, then the double-angle formulas.
        T x = (turns - T.Round(turns)) * T.All(MathF.PI), q = x * x;
        T s = T.MultiplyAdd(q, T.All(-1f / 39916800), T.All(1f / 362880));
        T c = T.MultiplyAdd(q, T.All(1f / 479001600), T.All(-1f / 3628800));
        s = T.MultiplyAdd(q, T.MultiplyAdd(q, s, T.All(-1f / 5040)), T.All(1f / 120));
        c = T.MultiplyAdd(q, T.MultiplyAdd(q, c, T.All(1f / 40320)), T.All(-1f / 720));
        s = x * T.MultiplyAdd(q, T.MultiplyAdd(q, s, T.All(-1f / 6)), T.All(1));
        c = T.MultiplyAdd(q, T.MultiplyAdd(q, T.MultiplyAdd(q, c, T.All(1f / 24)), T.All(-0.5f)), T.All(1));
        sine = (s + s) * c;
        cosine = (c - s) * (c + s);
    }
}
