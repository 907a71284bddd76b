using System.Diagnostics;
using System.Numerics;
using System.Runtime.Intrinsics;
using MathNet.Numerics;

namespace MimoVae.Inference;

// The loop from a capture's samples to its gains.
internal abstract partial class Kernels
{
    /// <summary>
    /// outputs[k·M + m] = filters[k]ᴴ · yₘ + offsets[k], for each snapshot yₘ. It reads the samples in place, interleaved as they are.
    /// </summary>
    public abstract void Filter(
        ReadOnlySpan<Complex32> samples, in ComplexRows filters, SmallMatrix offsets, FilterBuffers buffers, Span<Complex32> outputs);
}

internal sealed unsafe partial class Kernels<T>
{
    public override void Filter(
        ReadOnlySpan<Complex32> samples, in ComplexRows filters, SmallMatrix offsets, FilterBuffers buffers, Span<Complex32> outputs)
    {
        int elements = buffers.ShortCapture.Rows;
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
    private static void JoinParts(FloatRows products, int filter, Complex offset, int floats, float* outputs)
    {
        Debug.Assert(floats <= products.Columns && floats % 2 == 0);
        float* byReal = products.Pointer(2 * filter);
        float* byImaginary = products.Pointer((2 * filter) + 1);
        var offsets = Vector128.Create((float)offset.Real, (float)offset.Imaginary, (float)offset.Real, (float)offset.Imaginary);
        int i = 0;
        for (; i + Vector128<float>.Count <= floats; i += Vector128<float>.Count)
        {
            Vector128<float> swapped = Vector128.Shuffle(Vector128.Load(byImaginary + i), Vector128.Create(1, 0, 3, 2));
            Vector128<float> turned = swapped * Vector128.Create(1f, -1, 1, -1);
            (Vector128.Load(byReal + i) + turned + offsets).Store(outputs + i);
        }

        if (i < floats)
        {
            outputs[i] = byReal[i] + byImaginary[i + 1] + offsets[0];
            outputs[i + 1] = byReal[i + 1] - byImaginary[i] + offsets[1];
        }
    }
}
