using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MimoVae.Inference;

// Products of complex vectors.
internal abstract partial class Kernels
{
    /// <summary>result[k] = Σₙ vectors[k, n] · table[n]. The result may be the vectors themselves.</summary>
    public abstract void Multiply(in ComplexRows vectors, in ComplexRows table, in ComplexRows result);

    /// <summary>The same for real vectors.</summary>
    public abstract void Multiply(FloatRows vectors, in ComplexRows table, in ComplexRows result);

    /// <summary>result[k] = Σₙ vectors[k, n] · conj(table[n]). For a Hermitian table R, that is R · vectors[k].</summary>
    public abstract void MultiplyByConjugate(in ComplexRows vectors, in ComplexRows table, in ComplexRows result);

    /// <summary>
    /// The same for a table whose second half is the conjugate of its first, in the opposite order. Only the first half is
    /// given, and its four real products serve both.
    /// </summary>
    public abstract void MultiplyByMirrored(in ComplexRows vectors, in ComplexRows firstHalf, in ComplexRows result);

    /// <summary>result[i, j] = left[i]ᴴ · right[j].</summary>
    public abstract void InnerProducts(in ComplexRows left, in ComplexRows right, SmallMatrix result);

    /// <summary>‖vectors[row]‖².</summary>
    public abstract double SquaredNorm(in ComplexRows vectors, int row);

    /// <summary>result[k] = Σₗ vectors[l] · weights[l, k].</summary>
    public abstract void Combine(in ComplexRows vectors, SmallMatrix weights, in ComplexRows result);

    /// <summary>result[k] += factor · Σₗ vectors[l] · weights[l, k].</summary>
    public abstract void AddCombined(in ComplexRows vectors, SmallMatrix weights, double factor, in ComplexRows result);

    /// <summary>For each column, Σₖ left[k] · conj(right[k]). An empty <paramref name="imaginary"/> skips that part.</summary>
    public abstract void SumOfProducts(in ComplexRows left, in ComplexRows right, Span<float> real, Span<float> imaginary = default);

    /// <summary>Multiplies every vector, entry by entry, by the one vector in <paramref name="factors"/>.</summary>
    public abstract void ScaleEntries(in ComplexRows vectors, in ComplexRows factors);

    /// <summary>result = left ∘ right, entry by entry. The result may be either of them.</summary>
    public abstract void MultiplyEntries(in ComplexRows left, in ComplexRows right, in ComplexRows result);
}

internal sealed unsafe partial class Kernels<T>(int longestRow) : Kernels
    where T : unmanaged, ILanes<T>
{
    /// <summary>This many complex vectors fill the six rows of the real product's tile.</summary>
    private const int Batch = 3;

    /// <summary>The table times the real part of each vector of a batch, and times its imaginary part.</summary>
    private readonly FloatRows _partProducts = new(2 * Batch, 2 * FloatRows.Pad(longestRow));

    public override void Multiply(in ComplexRows vectors, in ComplexRows table, in ComplexRows result) =>
        Multiply(vectors, table, tableSign: 1, result);

    public override void Multiply(FloatRows vectors, in ComplexRows table, in ComplexRows result)
    {
        Debug.Assert(table.Rows <= vectors.Columns && result.Rows == vectors.Rows && result.Columns == table.Columns);
        ProductKernel<T>.Multiply(new()
        {
            Left = vectors.Data,
            LeftRowStride = vectors.Stride,
            LeftDepthStride = 1,
            Right = table.Data,
            RightStride = 2 * table.Columns,
            Result = result.Data,
            ResultStride = 2 * table.Columns,
            Rows = vectors.Rows,
            Depth = table.Rows,
            Columns = 2 * table.Columns,
        });
    }

    public override void MultiplyByConjugate(in ComplexRows vectors, in ComplexRows table, in ComplexRows result) =>
        Multiply(vectors, table, tableSign: -1, result);

    [MethodImpl(Loop)]
    public override void MultiplyByMirrored(in ComplexRows vectors, in ComplexRows firstHalf, in ComplexRows result)
    {
        Debug.Assert(result.Rows == vectors.Rows && result.Columns == 2 * firstHalf.Columns);
        int half = firstHalf.Columns;
        for (int first = 0; first < vectors.Rows; first += Batch)
        {
            int batch = MultiplyParts(vectors, first, firstHalf);
            for (int k = 0; k < batch; k++)
            {
                float* byReal = _partProducts.Data + (4 * k * half);
                float* byImaginary = byReal + (2 * half);
                float* real = result.Pointer(first + k);
                float* imaginary = real + result.Columns;
                for (int i = 0, mirror = result.Columns - T.Count; i < half; i += T.Count, mirror -= T.Count)
                {
                    (T.Load(byReal + i) + T.Load(byImaginary + half + i)).Store(real + i);
                    (T.Load(byImaginary + i) - T.Load(byReal + half + i)).Store(imaginary + i);
                    T.Reverse(T.Load(byReal + i) - T.Load(byImaginary + half + i)).Store(real + mirror);
                    T.Reverse(T.Load(byImaginary + i) + T.Load(byReal + half + i)).Store(imaginary + mirror);
                }
            }
        }
    }

    [MethodImpl(Loop)]
    public override void InnerProducts(in ComplexRows left, in ComplexRows right, SmallMatrix result)
    {
        Debug.Assert(left.Columns == right.Columns);
        result.Reshape(left.Rows, right.Rows);
        nint columns = left.Columns;
        int last = right.Rows - 1;
        for (int j = 0; j <= last; j += 4)
        {
            // Four entries are summed at once. Beyond the last vector it is repeated, which lands in the result's padding.
            float* y0 = right.Pointer(j);
            float* y1 = right.Pointer(Math.Min(j + 1, last));
            float* y2 = right.Pointer(Math.Min(j + 2, last));
            float* y3 = right.Pointer(Math.Min(j + 3, last));
            for (int i = 0; i < left.Rows; i++)
            {
                ProductSum sum0 = default;
                ProductSum sum1 = default;
                ProductSum sum2 = default;
                ProductSum sum3 = default;
                float* x = left.Pointer(i);
                for (nint n = 0; n < columns; n += T.Count)
                {
                    T xReal = T.Load(x + n);
                    T xImaginary = T.Load(x + columns + n);
                    sum0.Add(xReal, xImaginary, y0 + n, columns);
                    sum1.Add(xReal, xImaginary, y1 + n, columns);
                    sum2.Add(xReal, xImaginary, y2 + n, columns);
                    sum3.Add(xReal, xImaginary, y3 + n, columns);
                }

                double* target = result.Row(i) + (2 * j);
                T.StoreSums(sum0.Real, sum0.Imaginary, sum1.Real, sum1.Imaginary, sum2.Real, sum2.Imaginary, sum3.Real, sum3.Imaginary, target);
            }
        }
    }

    public override double SquaredNorm(in ComplexRows vectors, int row) =>
        RealInnerProduct(vectors.Pointer(row), vectors.Pointer(row), vectors.Columns);

    public override void Combine(in ComplexRows vectors, SmallMatrix weights, in ComplexRows result) =>
        Combine(vectors, weights, factor: 1, add: false, result);

    public override void AddCombined(in ComplexRows vectors, SmallMatrix weights, double factor, in ComplexRows result) =>
        Combine(vectors, weights, factor, add: true, result);

    [MethodImpl(Loop)]
    public override void SumOfProducts(in ComplexRows left, in ComplexRows right, Span<float> real, Span<float> imaginary = default)
    {
        Debug.Assert(left.Columns == right.Columns && left.Rows == right.Rows);
        nint columns = left.Columns;
        Span<T> realSums = AsLanes(real[..left.Columns]);
        Span<T> imaginarySums = AsLanes(imaginary);
        for (int i = 0; i < realSums.Length; i++)
        {
            T realSum = default;
            T imaginarySum = default;
            float* x = left.Data + (i * T.Count);
            float* y = right.Data + (i * T.Count);
            for (int k = 0; k < left.Rows; k++, x += 2 * columns, y += 2 * columns)
            {
                realSum += T.MultiplyAdd(T.Load(x), T.Load(y), T.Load(x + columns) * T.Load(y + columns));
                if (!imaginarySums.IsEmpty)
                {
                    imaginarySum += (T.Load(x + columns) * T.Load(y)) - (T.Load(x) * T.Load(y + columns));
                }
            }

            realSums[i] = realSum;
            if (!imaginarySums.IsEmpty)
            {
                imaginarySums[i] = imaginarySum;
            }
        }
    }

    [MethodImpl(Loop)]
    public override void ScaleEntries(in ComplexRows vectors, in ComplexRows factors)
    {
        Debug.Assert(factors.Rows == 1 && factors.Columns == vectors.Columns);
        nint columns = vectors.Columns;
        for (nint n = 0; n < columns; n += T.Count)
        {
            T factorReal = T.Load(factors.Data + n);
            T factorImaginary = T.Load(factors.Data + columns + n);
            float* x = vectors.Data + n;
            for (int k = 0; k < vectors.Rows; k++, x += 2 * columns)
            {
                T real = T.Load(x);
                T imaginary = T.Load(x + columns);
                ((real * factorReal) - (imaginary * factorImaginary)).Store(x);
                T.MultiplyAdd(real, factorImaginary, imaginary * factorReal).Store(x + columns);
            }
        }
    }

    [MethodImpl(Loop)]
    public override void MultiplyEntries(in ComplexRows left, in ComplexRows right, in ComplexRows result)
    {
        Debug.Assert(right.Rows == left.Rows && result.Rows == left.Rows && right.Columns == left.Columns && result.Columns == left.Columns);
        nint columns = left.Columns;
        for (int row = 0; row < left.Rows; row++)
        {
            float* x = left.Pointer(row);
            float* y = right.Pointer(row);
            float* target = result.Pointer(row);
            for (nint n = 0; n < columns; n += T.Count)
            {
                T real = (T.Load(x + n) * T.Load(y + n)) - (T.Load(x + columns + n) * T.Load(y + columns + n));
                T imaginary = T.MultiplyAdd(T.Load(x + n), T.Load(y + columns + n), T.Load(x + columns + n) * T.Load(y + n));
                real.Store(target + n);
                imaginary.Store(target + columns + n);
            }
        }
    }

    private static Span<T> AsLanes(Span<float> values) => MemoryMarshal.Cast<float, T>(values);

    private static ReadOnlySpan<T> AsLanes(ReadOnlySpan<float> values) => MemoryMarshal.Cast<float, T>(values);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double RealInnerProduct(float* x, float* y, nint columns)
    {
        T sum = default;
        for (nint n = 0; n < columns; n += T.Count)
        {
            sum += T.MultiplyAdd(T.Load(x + n), T.Load(y + n), T.Load(x + columns + n) * T.Load(y + columns + n));
        }

        return T.Sum(sum);
    }

    [MethodImpl(Loop)]
    private static void Combine(in ComplexRows vectors, SmallMatrix weights, double factor, bool add, in ComplexRows result)
    {
        Debug.Assert(weights.Rows == vectors.Rows && weights.Columns == result.Rows && vectors.Columns == result.Columns);
        nint columns = vectors.Columns;
        nint weightStride = weights.Stride;
        int terms = vectors.Rows;
        T factors = T.All((float)factor);
        for (nint n = 0; n < columns; n += 2 * T.Count)
        {
            // Two vectors of columns are summed at once. At the end of an odd number, both are the last one.
            nint next = n + T.Count < columns ? T.Count : 0;
            float* target = result.Data + n;
            for (int k = 0; k < result.Rows; k++, target += 2 * columns)
            {
                WeightedSum first = default;
                WeightedSum second = default;
                float* x = vectors.Data + n;
                double* weight = weights.Data + (2 * k);
                for (int l = 0; l < terms; l++, x += 2 * columns, weight += weightStride)
                {
                    T real = T.All((float)weight[0]);
                    T imaginary = T.All((float)weight[1]);
                    first.Add(real, imaginary, x, columns);
                    second.Add(real, imaginary, x + next, columns);
                }

                T firstReal = T.MultiplyAdd(factors, first.Real, add ? T.Load(target) : default);
                T firstImaginary = T.MultiplyAdd(factors, first.Imaginary, add ? T.Load(target + columns) : default);
                T secondReal = T.MultiplyAdd(factors, second.Real, add ? T.Load(target + next) : default);
                T secondImaginary = T.MultiplyAdd(factors, second.Imaginary, add ? T.Load(target + next + columns) : default);
                firstReal.Store(target);
                firstImaginary.Store(target + columns);
                secondReal.Store(target + next);
                secondImaginary.Store(target + next + columns);
            }
        }
    }

    /// <summary>
    /// Multiplies the real and the imaginary parts of a batch of vectors by both parts of a table, in one real product. Returns
    /// the size of the batch.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int MultiplyParts(in ComplexRows vectors, int first, in ComplexRows table)
    {
        Debug.Assert(table.Rows <= vectors.Columns && 2 * table.Columns <= _partProducts.Columns);
        int batch = Math.Min(Batch, vectors.Rows - first);
        ProductKernel<T>.Multiply(new()
        {
            Left = vectors.Pointer(first),
            LeftRowStride = vectors.Columns,
            LeftDepthStride = 1,
            Right = table.Data,
            RightStride = 2 * table.Columns,
            Result = _partProducts.Data,
            ResultStride = 2 * table.Columns,
            Rows = 2 * batch,
            Depth = table.Rows,
            Columns = 2 * table.Columns,
        });
        return batch;
    }

    [MethodImpl(Loop)]
    private void Multiply(in ComplexRows vectors, in ComplexRows table, float tableSign, in ComplexRows result)
    {
        Debug.Assert(result.Rows == vectors.Rows && result.Columns == table.Columns);
        int columns = table.Columns;
        T sign = T.All(tableSign);
        for (int first = 0; first < vectors.Rows; first += Batch)
        {
            int batch = MultiplyParts(vectors, first, table);
            for (int k = 0; k < batch; k++)
            {
                float* byReal = _partProducts.Data + (4 * k * columns);
                float* byImaginary = byReal + (2 * columns);
                float* target = result.Pointer(first + k);
                for (int i = 0; i < columns; i += T.Count)
                {
                    (T.Load(byReal + i) - (sign * T.Load(byImaginary + columns + i))).Store(target + i);
                    T.MultiplyAdd(sign, T.Load(byReal + columns + i), T.Load(byImaginary + i)).Store(target + columns + i);
                }
            }
        }
    }

    /// <summary>A sum of conj(x)·y. Swapping x and y gives exactly the conjugate, so a Gram matrix is exactly Hermitian.</summary>
    private struct ProductSum
    {
        public T Real;
        private T _plus;
        private T _minus;

        public readonly T Imaginary
        {
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            get => _plus - _minus;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(T xReal, T xImaginary, float* y, nint columns)
        {
            T yReal = T.Load(y);
            T yImaginary = T.Load(y + columns);
            Real = T.MultiplyAdd(xImaginary, yImaginary, T.MultiplyAdd(xReal, yReal, Real));
            _plus = T.MultiplyAdd(xReal, yImaginary, _plus);
            _minus = T.MultiplyAdd(xImaginary, yReal, _minus);
        }
    }

    /// <summary>A sum of w·x.</summary>
    private struct WeightedSum
    {
        public T Imaginary;
        private T _plus;
        private T _minus;

        public readonly T Real
        {
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            get => _plus - _minus;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(T wReal, T wImaginary, float* x, nint columns)
        {
            T xReal = T.Load(x);
            T xImaginary = T.Load(x + columns);
            Imaginary = T.MultiplyAdd(wImaginary, xReal, T.MultiplyAdd(wReal, xImaginary, Imaginary));
            _plus = T.MultiplyAdd(wReal, xReal, _plus);
            _minus = T.MultiplyAdd(wImaginary, xImaginary, _minus);
        }
    }
}
