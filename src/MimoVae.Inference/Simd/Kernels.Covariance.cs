using System.Diagnostics;
using System.Runtime.InteropServices;
using MathNet.Numerics;

namespace MimoVae.Inference;

// The loops from a capture's samples to its covariance.
internal abstract partial class Kernels
{
    /// <summary>The largest magnitude of any real or imaginary part.</summary>
    public abstract float LargestPart(ReadOnlySpan<Complex32> samples);

    /// <summary>Writes Y·Yᴴ/M and the mean snapshot, where Y is the samples, element by element, times a scale.</summary>
    public abstract void Covariance(
        ReadOnlySpan<Complex32> samples, float scale, CovarianceBuffers buffers, in ComplexRows covariance, in ComplexRows mean);
}

internal sealed unsafe partial class Kernels<T>
{
    /// <summary>Adds a block's share to the packed covariance: one real product, which is half the work of a complex one.</summary>
    public static void AccumulateCovariance(CovarianceBuffers buffers, int snapshots, bool add)
    {
        Debug.Assert(snapshots <= CovarianceBuffers.Block);
        ProductKernel<T>.Multiply(new()
        {
            Left = buffers.Mixed.Data,
            LeftRowStride = 1,
            LeftDepthStride = buffers.Mixed.Stride,
            Right = buffers.Parts.Data,
            RightStride = buffers.Parts.Stride,
            Result = buffers.Packed.Data,
            ResultStride = buffers.Packed.Stride,
            Addend = add ? buffers.Packed.Data : null,
            Rows = buffers.Packed.Rows,
            Depth = 2 * snapshots,
            Columns = buffers.Parts.Columns,
        });
    }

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

    public override void Covariance(
        ReadOnlySpan<Complex32> samples, float scale, CovarianceBuffers buffers, in ComplexRows covariance, in ComplexRows mean)
    {
        int elements = covariance.Rows;
        int snapshots = samples.Length / elements;
        Debug.Assert(samples.Length == elements * snapshots && buffers.Packed.Rows == elements && mean.Columns == covariance.Columns);
        mean.Clear();
        fixed (Complex32* source = samples)
        {
            for (int first = 0; first < snapshots; first += CovarianceBuffers.Block)
            {
                int count = Math.Min(CovarianceBuffers.Block, snapshots - first);
                TransposeKernel.Transpose((float*)(source + first), 2 * snapshots, elements, 2 * count, buffers.Parts.Data, buffers.Parts.Stride);
                ScaleAndMix(buffers, count, scale, 1f / snapshots, mean);
                AccumulateCovariance(buffers, count, add: first > 0);
            }
        }

        Unpack(buffers, snapshots, covariance);
    }

    /// <summary>Scales a block's parts, writes their mixed form, and adds their share to the mean.</summary>
    private static void ScaleAndMix(CovarianceBuffers buffers, int snapshots, float scale, float shareOfMean, in ComplexRows mean)
    {
        Debug.Assert(2 * snapshots <= buffers.Parts.Rows && buffers.Mixed.Stride == buffers.Parts.Stride);
        T factor = T.All(scale);
        nint stride = buffers.Parts.Stride;
        for (int n = 0; n < mean.Columns; n += T.Count)
        {
            T realSum = default;
            T imaginarySum = default;
            float* parts = buffers.Parts.Data + n;
            float* mixed = buffers.Mixed.Data + n;
            for (int m = 0; m < snapshots; m++, parts += 2 * stride, mixed += 2 * stride)
            {
                T real = T.Load(parts) * factor;
                T imaginary = T.Load(parts + stride) * factor;
                real.Store(parts);
                imaginary.Store(parts + stride);
                (real + imaginary).Store(mixed);
                (imaginary - real).Store(mixed + stride);
                realSum += real;
                imaginarySum += imaginary;
            }

            float* meanReal = mean.Data + n;
            float* meanImaginary = meanReal + mean.Columns;
            T.MultiplyAdd(realSum, T.All(shareOfMean), T.Load(meanReal)).Store(meanReal);
            T.MultiplyAdd(imaginarySum, T.All(shareOfMean), T.Load(meanImaginary)).Store(meanImaginary);
        }
    }

    /// <summary>With S the packed sum, Re R = (S + Sᵀ)/2M and Im R = (S − Sᵀ)/2M.</summary>
    private static void Unpack(CovarianceBuffers buffers, int snapshots, in ComplexRows covariance)
    {
        FloatRows packed = buffers.Packed;
        FloatRows transposed = buffers.PackedColumns;
        Debug.Assert(packed.Rows == covariance.Rows && packed.Columns == covariance.Columns);
        T half = T.All(0.5f / snapshots);
        int columns = covariance.Columns;
        for (int first = 0; first < packed.Rows; first += transposed.Rows)
        {
            int rows = Math.Min(transposed.Rows, packed.Rows - first);
            TransposeKernel.Transpose(packed.Data + first, packed.Stride, packed.Rows, rows, transposed.Data, transposed.Stride);
            for (int i = 0; i < rows; i++)
            {
                float* row = packed.Pointer(first + i);
                float* column = transposed.Pointer(i);
                float* target = covariance.Pointer(first + i);
                for (int j = 0; j < columns; j += T.Count)
                {
                    ((T.Load(row + j) + T.Load(column + j)) * half).Store(target + j);
                    ((T.Load(row + j) - T.Load(column + j)) * half).Store(target + columns + j);
                }
            }
        }
    }
}
