using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MathNet.Numerics;

namespace MimoVae.Inference;

// The loop from a capture's samples to its gains.
internal abstract partial class Kernels
{
    /// <summary>
    /// outputs[k·M + m] = filters[k]ᴴ · yₘ + offsets[k], for each snapshot yₘ. It reads the samples in place, interleaved as they are.
    /// The samples are those of the first <paramref name="elements"/> elements, and the filters' further entries are ignored.
    /// </summary>
    public abstract void Filter(
        ReadOnlySpan<Complex32> samples, int elements, in ComplexRows filters, SmallMatrix offsets, FilterBuffers buffers,
        Span<Complex32> outputs);
}

internal sealed unsafe partial class Kernels<T>
{
    private static ReadOnlySpan<float> EvenLanes => [1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0];

    public override void Filter(
        ReadOnlySpan<Complex32> samples, int elements, in ComplexRows filters, SmallMatrix offsets, FilterBuffers buffers,
        Span<Complex32> outputs)
    {
        int length = 2 * samples.Length / elements;
        Debug.Assert(2 * samples.Length == elements * length && filters.Columns >= elements);
        Debug.Assert(2 * outputs.Length >= filters.Rows * length && 2 * filters.Rows <= buffers.Products.Rows);
        fixed (Complex32* source = samples, destination = outputs)
        {
            bool isShort = length < FloatRows.Alignment;
            for (int n = 0; isShort && n < elements; n++)
            {
                new ReadOnlySpan<float>((float*)source + (n * length), length).CopyTo(buffers.ShortCapture[n]);
            }

            var product = new Product
            {
                Left = filters.Data,
                LeftRowStride = filters.Columns,
                LeftDepthStride = 1,
                RightStride = isShort ? buffers.ShortCapture.Stride : length,
                Result = buffers.Products.Data,
                ResultStride = buffers.Products.Stride,
                Rows = 2 * filters.Rows,
                Depth = elements,
            };
            for (int done = 0; done < length;)
            {
                // The last vector overlaps the one before it, so that nothing is read past the samples' end.
                int first = Math.Max(0, Math.Min(done, length - FloatRows.Alignment));
                product.Right = isShort ? buffers.ShortCapture.Data : (float*)source + first;
                product.Columns = Math.Clamp((length - first) & -FloatRows.Alignment, FloatRows.Alignment, FilterBuffers.Block);
                ProductKernel<T>.Multiply(product);
                done = Math.Min(length, first + product.Columns);
                for (int k = 0; k < filters.Rows; k++)
                {
                    JoinParts(buffers.Products, k, offsets[k], done - first, (float*)destination + (k * length) + first);
                }
            }
        }
    }

    /// <summary>With p and q the samples weighted by a filter's real and imaginary parts, writes p − j·q + offset.</summary>
    [MethodImpl(Loop)]
    private static void JoinParts(FloatRows products, int filter, Complex offset, int floats, float* outputs)
    {
        Debug.Assert(floats <= products.Columns && floats % 2 == 0);
        float* byReal = products.Pointer(2 * filter);
        float* byImaginary = products.Pointer((2 * filter) + 1);
        T signs = InPairs(1, -1);
        T offsets = InPairs((float)offset.Real, (float)offset.Imaginary);
        int i = 0;
        for (; i + T.Count <= floats; i += T.Count)
        {
            T.MultiplyAdd(T.SwapPairs(T.Load(byImaginary + i)), signs, T.Load(byReal + i) + offsets).Store(outputs + i);
        }

        for (; i < floats; i += 2)
        {
            outputs[i] = byReal[i] + (float)offset.Real + byImaginary[i + 1];
            outputs[i + 1] = byReal[i + 1] + (float)offset.Imaginary - byImaginary[i];
        }
    }

    /// <summary>One value in the even lanes, and another in the odd.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T InPairs(float even, float odd)
    {
        T isEven = MemoryMarshal.Cast<float, T>(EvenLanes)[0];
        return T.MultiplyAdd(isEven, T.All(even), T.SwapPairs(isEven) * T.All(odd));
    }
}
