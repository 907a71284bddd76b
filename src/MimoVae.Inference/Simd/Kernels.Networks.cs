using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace MimoVae.Inference;

// The layers of the networks. An activation has a row for each channel.
internal abstract partial class Kernels
{
    /// <summary>output = weights ⋆ input + bias + addend. With a mask, the result goes through a ReLU and is multiplied by it.</summary>
    /// <param name="weights">A row for each tap and input channel, and a column for each output channel.</param>
    /// <param name="bias">One row.</param>
    /// <param name="taps">Each tap's offset along a row. The input's margin must cover them.</param>
    /// <param name="input">The input.</param>
    /// <param name="output">The result.</param>
    /// <param name="reluMask">1 for a cell and 0 for padding; empty for a linear layer.</param>
    /// <param name="addend">Laid out like the output, which it may be; or null.</param>
    public abstract void Convolve(
        FloatRows weights, FloatRows bias, ReadOnlySpan<int> taps, FloatRows input, FloatRows output, ReadOnlySpan<float> reluMask, FloatRows? addend);

    /// <summary>output = weightsᵀ · input + bias, with a row of weights for each input.</summary>
    public abstract void Dense(FloatRows weights, FloatRows bias, ReadOnlySpan<float> input, Span<float> output);

    /// <summary>values = max(0, values + addend). An empty addend counts as zero.</summary>
    public abstract void Relu(Span<float> values, ReadOnlySpan<float> addend = default);

    /// <summary>Writes each channel's sum, and its largest value or zero if that is larger.</summary>
    public abstract void Pool(FloatRows channels, Span<float> sums, Span<float> maxima);

    /// <summary>Adds shifts[channel] · mask to each channel.</summary>
    public abstract void Shift(FloatRows channels, ReadOnlySpan<float> shifts, ReadOnlySpan<float> mask);

    /// <summary>Replaces every value by exp(value − the largest value), and returns their sum.</summary>
    public abstract float Exponentiate(FloatRows logits);
}

internal sealed unsafe partial class Kernels<T>
{
    public override void Convolve(
        FloatRows weights, FloatRows bias, ReadOnlySpan<int> taps, FloatRows input, FloatRows output, ReadOnlySpan<float> reluMask, FloatRows? addend)
    {
        Debug.Assert(weights.Rows == taps.Length * input.Rows && weights.Columns >= output.Rows && bias.Columns >= output.Rows);
        Debug.Assert(input.Columns == output.Columns && -taps[0] <= input.Margin && taps[^1] <= input.Margin);
        Debug.Assert(reluMask.IsEmpty || reluMask.Length == output.Columns);
        Debug.Assert(addend is null || (addend.Rows == output.Rows && addend.Stride == output.Stride));
        fixed (int* offsets = taps)
        fixed (float* mask = reluMask)
        {
            ProductKernel<T>.Multiply(new()
            {
                Left = weights.Data,
                LeftRowStride = 1,
                LeftDepthStride = weights.Stride,
                Right = input.Data,
                RightStride = input.Stride,
                Taps = offsets,
                TapCount = taps.Length,
                Result = output.Data,
                ResultStride = output.Stride,
                Rows = output.Rows,
                Depth = input.Rows,
                Columns = output.Columns,
                Bias = bias.Data,
                Addend = addend is null ? null : addend.Data,
                ReluMask = mask,
            });
        }
    }

    public override void Dense(FloatRows weights, FloatRows bias, ReadOnlySpan<float> input, Span<float> output)
    {
        Debug.Assert(input.Length >= weights.Rows && output.Length >= weights.Columns && bias.Columns == weights.Columns);
        fixed (float* source = input, destination = output)
        {
            ProductKernel<T>.Multiply(new()
            {
                Left = source,
                LeftDepthStride = 1,
                Right = weights.Data,
                RightStride = weights.Stride,
                Result = destination,
                Rows = 1,
                Depth = weights.Rows,
                Columns = weights.Columns,
                Addend = bias.Data,
            });
        }
    }

    [MethodImpl(Loop)]
    public override void Relu(Span<float> values, ReadOnlySpan<float> addend = default)
    {
        Span<T> lanes = AsLanes(values);
        ReadOnlySpan<T> addends = AsLanes(addend);
        for (int i = 0; i < lanes.Length; i++)
        {
            lanes[i] = T.Max(addends.IsEmpty ? lanes[i] : lanes[i] + addends[i], default);
        }
    }

    [MethodImpl(Loop)]
    public override void Pool(FloatRows channels, Span<float> sums, Span<float> maxima)
    {
        for (int channel = 0; channel < channels.Rows; channel++)
        {
            T sum = default;
            T largest = default;
            foreach (T value in channels.Lanes<T>(channel))
            {
                sum += value;
                largest = T.Max(largest, value);
            }

            sums[channel] = T.Sum(sum);
            maxima[channel] = T.Largest(largest);
        }
    }

    [MethodImpl(Loop)]
    public override void Shift(FloatRows channels, ReadOnlySpan<float> shifts, ReadOnlySpan<float> mask)
    {
        ReadOnlySpan<T> masks = AsLanes(mask);
        for (int channel = 0; channel < channels.Rows; channel++)
        {
            T shift = T.All(shifts[channel]);
            Span<T> row = channels.Lanes<T>(channel);
            for (int i = 0; i < row.Length; i++)
            {
                row[i] = T.MultiplyAdd(shift, masks[i], row[i]);
            }
        }
    }

    [MethodImpl(Loop)]
    public override float Exponentiate(FloatRows logits)
    {
        // This limit keeps the results clear of subnormal numbers, which are slow.
        T lowest = T.All(-60);
        Debug.Assert(logits.Margin == 0);
        Span<T> values = new(logits.Data, logits.Rows * logits.Columns / T.Count);
        T largest = values[0];
        foreach (T value in values)
        {
            largest = T.Max(largest, value);
        }

        largest = T.All(T.Largest(largest));
        T sum = default;
        foreach (ref T value in values)
        {
            value = Exp(T.Max(value - largest, lowest));
            sum += value;
        }

        return T.Sum(sum);
    }

    /// <summary>eˣ for x from −80 to 80, to about 2e-7. The runtime's own works in double precision, at a third of this speed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Exp(T x)
    {
        // x = n·ln 2 + r. The first part of ln 2 has so few digits that n times it is exact.
        const float Ln2 = 0.693359375f;
        const float RestOfLn2 = -2.12194440e-4f;
        T n = T.Round(x * T.All(1 / (Ln2 + RestOfLn2)));
        T r = T.MultiplyAdd(n, T.All(-RestOfLn2), T.MultiplyAdd(n, T.All(-Ln2), x));

        // The Taylor series of eʳ, for r within ±0.35.
        T series = T.MultiplyAdd(r, T.All(1f / 5040), T.All(1f / 720));
        series = T.MultiplyAdd(r, series, T.All(1f / 120));
        series = T.MultiplyAdd(r, series, T.All(1f / 24));
        series = T.MultiplyAdd(r, series, T.All(1f / 6));
        series = T.MultiplyAdd(r, series, T.All(1f / 2));
        series = T.MultiplyAdd(r, series, T.All(1));
        series = T.MultiplyAdd(r, series, T.All(1));
        return series * T.PowerOfTwo(n);
    }
}
