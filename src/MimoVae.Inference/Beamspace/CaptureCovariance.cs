using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// A capture's covariance R = Y·Yᴴ/M and mean snapshot, which are all that the directions depend on. The samples are
/// scaled by a power of two first, so that single precision neither overflows nor underflows and rounds the same.
/// </summary>
internal sealed unsafe class CaptureCovariance<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Snapshots are taken in blocks of this many, so that memory does not depend on their number.</summary>
    private const int Block = 64;

    private readonly FloatRows _parts, _mixed, _packed, _packedTransposed;

    public CaptureCovariance(int elements)
    {
        Elements = elements;

        // The margin keeps rows off the same cache sets when N is a power of two.
        int margin = elements >= 128 ? FloatRows.Alignment : 0;
        (_parts, _mixed) = (new(2 * Block, elements, margin), new(2 * Block, elements, margin));
        (_packed, _packedTransposed) = (new(elements, elements, margin), new(FloatRows.Alignment, elements, margin));
        (Matrix, Mean, Diagonal) = (new(elements, elements), new(1, elements), new(1, elements));
    }

    public int Elements { get; }

    public int Snapshots { get; private set; }

    /// <summary>The factor that the samples were multiplied by.</summary>
    public double Scale { get; private set; }

    public double Trace { get; private set; }

    public ComplexRows Matrix { get; }

    public ComplexRows Mean { get; }

    public FloatRows Diagonal { get; }

    /// <param name="samples">Interleaved real and imaginary parts, element by element.</param>
    /// <param name="snapshots">The number of snapshots.</param>
    public void Load(float* samples, int snapshots)
    {
        float largest = LargestMagnitude(samples, 2 * Elements * snapshots);
        if (largest == 0)
        {
            throw Guard.AllZeroCapture();
        }

        (Snapshots, Scale) = (snapshots, Math.ScaleB(1, Math.Clamp(-MathF.ILogB(largest), -126, 126)));
        Mean.Clear(1);
        for (int first = 0; first < snapshots; first += Block)
        {
            int count = Math.Min(Block, snapshots - first);
            TransposeKernel.Transpose(samples + (2 * first), 2 * snapshots, Elements, 2 * count, _parts.Data, _parts.Stride);
            Mix(count);
            Accumulate(count, add: first > 0);
        }

        Unpack();
        if (!double.IsFinite(Trace))
        {
            throw new ArgumentException("The capture holds a sample that is NaN or infinite. Repair it or leave this capture out.", nameof(samples));
        }
    }

    private static float LargestMagnitude(float* values, int count)
    {
        T even = default, odd = default;
        int i = 0;
        for (; i + (2 * T.Count) <= count; i += 2 * T.Count)
        {
            even = T.Max(even, T.Abs(T.Load(values + i)));
            odd = T.Max(odd, T.Abs(T.Load(values + i + T.Count)));
        }

        float largest = T.Largest(T.Max(even, odd));
        for (; i < count; i++)
        {
            largest = Math.Max(largest, Math.Abs(values[i]));
        }

        return largest;
    }

    /// <summary>Scales a block, adds it to the mean, and writes (re + im, im − re) for <see cref="Accumulate"/>.</summary>
    private void Mix(int count)
    {
        T scale = T.All((float)Scale), share = T.All(1f / Snapshots);
        nint stride = _parts.Stride;
        for (int n = 0; n < _parts.Columns; n += T.Count)
        {
            T realSum = default, imaginarySum = default;
            float* parts = _parts.Data + n, mixed = _mixed.Data + n;
            for (int m = 0; m < count; m++, parts += 2 * stride, mixed += 2 * stride)
            {
                T real = T.Load(parts) * scale, imaginary = T.Load(parts + stride) * scale;
                real.Store(parts);
                imaginary.Store(parts + stride);
                (real + imaginary).Store(mixed);
                (imaginary - real).Store(mixed + stride);
                realSum += real;
                imaginarySum += imaginary;
            }

            T.MultiplyAdd(realSum, share, T.Load(Mean.Real(0) + n)).Store(Mean.Real(0) + n);
            T.MultiplyAdd(imaginarySum, share, T.Load(Mean.Imaginary(0) + n)).Store(Mean.Imaginary(0) + n);
        }
    }

    /// <summary>Re R is symmetric and Im R antisymmetric, so their sum holds both: one real product, half the work of a complex one.</summary>
    public void Accumulate(int count, bool add) => ProductKernel<T>.Multiply(new()
    {
        Left = _mixed.Data,
        LeftRowStride = 1,
        LeftDepthStride = _mixed.Stride,
        Right = _parts.Data,
        RightStride = _parts.Stride,
        Result = _packed.Data,
        ResultStride = _packed.Stride,
        Addend = add ? _packed.Data : null,
        Rows = Elements,
        Depth = 2 * count,
        Columns = _parts.Columns,
    });

    private void Unpack()
    {
        T half = T.All(0.5f / Snapshots);
        double trace = 0;
        int columns = _packed.Columns;
        for (int first = 0; first < Elements; first += FloatRows.Alignment)
        {
            int rows = Math.Min(FloatRows.Alignment, Elements - first);
            TransposeKernel.Transpose(_packed.Data + first, _packed.Stride, Elements, rows, _packedTransposed.Data, _packedTransposed.Stride);
            for (int i = first; i < first + rows; i++)
            {
                float* row = _packed[i], column = _packedTransposed[i - first], target = Matrix.Real(i);
                for (int j = 0; j < columns; j += T.Count)
                {
                    T forward = T.Load(row + j), backward = T.Load(column + j);
                    ((forward + backward) * half).Store(target + j);
                    ((forward - backward) * half).Store(target + columns + j);
                }

                trace += Diagonal.Data[i] = target[i];
            }
        }

        Trace = trace;
    }
}
