using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MathNet.Numerics;

namespace MimoVae.Inference;

// The loops from a capture's samples to its covariance.
internal abstract partial class Kernels
{
    /// <summary>The largest magnitude of any real or imaginary part.</summary>
    public abstract float LargestPart(ReadOnlySpan<Complex32> samples);

    /// <summary>
    /// Sums Y·Yᴴ and Y's snapshots into the buffers, where Y is the samples, element by element, times a scale. Returns the
    /// largest power of any element, which is not finite if a sample was not, or was too large for this scale.
    /// </summary>
    public abstract float SumCovariance(ReadOnlySpan<Complex32> samples, float scale, CovarianceBuffers buffers);

    /// <summary>Turns those sums into the mean snapshot. The factor is any further scale over the number of snapshots.</summary>
    public abstract void UnpackMean(CovarianceBuffers buffers, float factor, in ComplexRows mean);

    /// <summary>With S the packed sums times a factor, writes Re R = (S + Sᵀ)/2 and Im R = (S − Sᵀ)/2.</summary>
    /// <param name="buffers">The sums.</param>
    /// <param name="factor">The square of any further scale, over the number of snapshots.</param>
    /// <param name="skipsLowerTriangle">Whether entries below the diagonal may be left as they are.</param>
    /// <param name="covariance">R.</param>
    public abstract void UnpackCovariance(CovarianceBuffers buffers, float factor, bool skipsLowerTriangle, in ComplexRows covariance);

    /// <summary>Writes a vector z for each snapshot, such that the same covariance is Σ z·zᴴ. The capture must fit in one block.</summary>
    public abstract void UnpackFactor(CovarianceBuffers buffers, float scale, in ComplexRows factor);
}

internal sealed unsafe partial class Kernels<T>
{
    /// <summary>
    /// Adds a block's share to the packed covariance: one real product, which is half the work of a complex one. Entry (i, j) is
    /// the sum of reᵢ·(reⱼ − imⱼ) + imᵢ·(reⱼ + imⱼ), so the left factor is the samples as they lie.
    /// </summary>
    public static void AccumulateCovariance(float* block, nint rowStride, int snapshots, CovarianceBuffers buffers, bool add)
    {
        Debug.Assert(snapshots <= CovarianceBuffers.Block && 2 * snapshots <= rowStride);
        ProductKernel<T>.Multiply(new()
        {
            Left = block,
            LeftRowStride = rowStride,
            LeftDepthStride = 1,
            Right = buffers.Mixed.Data,
            RightStride = buffers.Mixed.Stride,
            Result = buffers.Packed.Data,
            ResultStride = buffers.Packed.Stride,
            Addend = add ? buffers.Packed.Data : null,
            Rows = buffers.Packed.Rows,
            Depth = 2 * snapshots,
            Columns = buffers.Mixed.Columns,
        });
    }

    /// <summary>The same for a block that is held in rows.</summary>
    public static void AccumulateCovariance(FloatRows block, int snapshots, CovarianceBuffers buffers, bool add) =>
        AccumulateCovariance(block.Data, block.Stride, snapshots, buffers, add);

    [MethodImpl(Loop)]
    public override float LargestPart(ReadOnlySpan<Complex32> samples)
    {
        ReadOnlySpan<float> parts = MemoryMarshal.Cast<Complex32, float>(samples);
        ReadOnlySpan<T> lanes = AsLanes(parts);
        T even = default;
        T odd = default;
        int i = 0;
        for (; i + 1 < lanes.Length; i += 2)
        {
            even = T.Max(even, T.Abs(lanes[i]));
            odd = T.Max(odd, T.Abs(lanes[i + 1]));
        }

        float largest = T.Largest(T.Max(even, odd));
        foreach (float part in parts[(i * T.Count)..])
        {
            largest = Math.Max(largest, Math.Abs(part));
        }

        return largest;
    }

    public override float SumCovariance(ReadOnlySpan<Complex32> samples, float scale, CovarianceBuffers buffers)
    {
        int elements = buffers.Packed.Rows;
        int snapshots = samples.Length / elements;
        Debug.Assert(samples.Length == elements * snapshots);
        fixed (Complex32* source = samples)
        {
            for (int first = 0; first < snapshots; first += CovarianceBuffers.Block)
            {
                int count = Math.Min(CovarianceBuffers.Block, snapshots - first);
                float* block = (float*)(source + first);
                nint rowStride = 2 * (nint)snapshots;
                Fetch(block, rowStride, elements, 2 * count);
                if (scale != 1)
                {
                    CopyScaled(block, rowStride, 2 * count, scale, buffers.Scaled);
                    block = buffers.Scaled.Data;
                    rowStride = buffers.Scaled.Stride;
                }

                TransposeKernel.Transpose(block, rowStride, elements, 2 * count, buffers.Mixed.Data, buffers.Mixed.Stride);
                Mix(buffers, count, add: first > 0);
                AccumulateCovariance(block, rowStride, count, buffers, add: first > 0);
            }
        }

        // Unlike a maximum, a sum is sure to keep a NaN.
        float largest = 0;
        float sum = 0;
        for (int n = 0; n < elements; n++)
        {
            float energy = buffers.Packed.Pointer(n)[n];
            largest = float.MaxNative(largest, energy);
            sum += energy;
        }

        return float.IsFinite(sum) ? largest / snapshots : sum;
    }

    /// <summary>
    /// Reads one value from each of a block's cache lines, in four streams, so that they all arrive together. The transposition
    /// would wait for a few at a time.
    /// </summary>
    private static void Fetch(float* block, nint rowStride, int rows, int length)
    {
        int rowsInStream = rows / 4;
        nint nextStream = rowsInStream * rowStride;
        for (int row = 0; row < rowsInStream; row++, block += rowStride)
        {
            for (float* value = block; value < block + length; value += FloatRows.Alignment)
            {
                Volatile.Read(ref value[0]);
                Volatile.Read(ref value[nextStream]);
                Volatile.Read(ref value[2 * nextStream]);
                Volatile.Read(ref value[3 * nextStream]);
            }
        }
    }

    private static void CopyScaled(float* block, nint rowStride, int length, float scale, FloatRows result)
    {
        Debug.Assert(length <= result.Columns);
        for (int row = 0; row < result.Rows; row++)
        {
            for (int i = 0; i < length; i++)
            {
                result.Pointer(row)[i] = scale * block[(row * rowStride) + i];
            }
        }
    }

    /// <summary>Replaces each snapshot's rows re and im by re − im and re + im, and adds those up.</summary>
    [MethodImpl(Loop)]
    private static void Mix(CovarianceBuffers buffers, int snapshots, bool add)
    {
        Debug.Assert(2 * snapshots <= buffers.Mixed.Rows && buffers.MixedSums.Columns == buffers.Mixed.Columns);
        nint stride = buffers.Mixed.Stride;
        for (int n = 0; n < buffers.Mixed.Columns; n += T.Count)
        {
            T differences = default;
            T sums = default;
            float* row = buffers.Mixed.Data + n;
            for (int m = 0; m < snapshots; m++, row += 2 * stride)
            {
                T difference = T.Load(row) - T.Load(row + stride);
                T sum = T.Load(row) + T.Load(row + stride);
                difference.Store(row);
                sum.Store(row + stride);
                differences += difference;
                sums += sum;
            }

            float* allDifferences = buffers.MixedSums.Pointer(0) + n;
            float* allSums = buffers.MixedSums.Pointer(1) + n;
            (add ? differences + T.Load(allDifferences) : differences).Store(allDifferences);
            (add ? sums + T.Load(allSums) : sums).Store(allSums);
        }
    }

    [MethodImpl(Loop)]
    public override void UnpackMean(CovarianceBuffers buffers, float factor, in ComplexRows mean)
    {
        Debug.Assert(mean.Columns == buffers.MixedSums.Columns);
        T half = T.All(0.5f * factor);
        for (int n = 0; n < mean.Columns; n += T.Count)
        {
            T differences = T.Load(buffers.MixedSums.Pointer(0) + n);
            T sums = T.Load(buffers.MixedSums.Pointer(1) + n);
            ((sums + differences) * half).Store(mean.Data + n);
            ((sums - differences) * half).Store(mean.Data + mean.Columns + n);
        }
    }

    [MethodImpl(Loop)]
    public override void UnpackFactor(CovarianceBuffers buffers, float scale, in ComplexRows factor)
    {
        Debug.Assert(factor.Rows <= CovarianceBuffers.Block && factor.Columns == buffers.Mixed.Columns);

        // A snapshot's two mixed rows are the parts of (1 + j)·y, which has twice the power of y.
        T share = T.All(scale / MathF.Sqrt(2 * factor.Rows));
        for (int row = 0; row < 2 * factor.Rows; row++)
        {
            float* source = buffers.Mixed.Pointer(row);
            float* target = factor.Data + (row * factor.Columns);
            for (int n = 0; n < factor.Columns; n += T.Count)
            {
                (share * T.Load(source + n)).Store(target + n);
            }
        }
    }

    [MethodImpl(Loop)]
    public override void UnpackCovariance(CovarianceBuffers buffers, float factor, bool skipsLowerTriangle, in ComplexRows covariance)
    {
        FloatRows packed = buffers.Packed;
        FloatRows transposed = buffers.PackedColumns;
        Debug.Assert(packed.Rows == covariance.Rows && packed.Columns == covariance.Columns);
        T half = T.All(0.5f * factor);
        int columns = covariance.Columns;
        for (int first = 0; first < packed.Rows; first += transposed.Rows)
        {
            int rows = Math.Min(transposed.Rows, packed.Rows - first);
            int skipped = skipsLowerTriangle ? first : 0;
            float* strip = packed.Pointer(skipped) + first;
            TransposeKernel.Transpose(strip, packed.Stride, packed.Rows - skipped, rows, transposed.Data + skipped, transposed.Stride);
            for (int i = 0; i < rows; i++)
            {
                float* row = packed.Pointer(first + i);
                float* column = transposed.Pointer(i);
                float* target = covariance.Pointer(first + i);
                for (int j = skipped; j < columns; j += T.Count)
                {
                    ((T.Load(row + j) + T.Load(column + j)) * half).Store(target + j);
                    ((T.Load(row + j) - T.Load(column + j)) * half).Store(target + columns + j);
                }
            }
        }
    }
}
