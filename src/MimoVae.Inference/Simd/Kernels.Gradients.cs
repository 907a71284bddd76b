using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace MimoVae.Inference;

// What training needs beside the layers' forward passes.
internal abstract partial class Kernels
{
    /// <summary>
    /// Adds the gradient of a convolution's weights: gradient[o, i, t] += Σ_c slope[o, c] · input[i, c + taps[t]].
    /// </summary>
    /// <param name="slope">The loss's derivative for the convolution's output, with zeros in its padding.</param>
    /// <param name="taps">Each tap's offset along a row. The input's margin must cover them.</param>
    /// <param name="input">The convolution's input.</param>
    /// <param name="gradient">The sums, shaped [outputs, inputs, taps].</param>
    public abstract void Correlate(FloatRows slope, ReadOnlySpan<int> taps, FloatRows input, Span<float> gradient);
}

internal sealed unsafe partial class Kernels<T>
{
    private const int CorrelatedOutputs = 4;
    private const int CorrelatedInputs = 2;

    public override void Correlate(FloatRows slope, ReadOnlySpan<int> taps, FloatRows input, Span<float> gradient)
    {
        Debug.Assert(gradient.Length == slope.Rows * input.Rows * taps.Length && slope.Columns == input.Columns);
        Debug.Assert(-taps[0] <= input.Margin && taps[^1] <= input.Margin);
        double* sums = stackalloc double[CorrelatedOutputs * CorrelatedInputs];
        for (int firstOutput = 0; firstOutput < slope.Rows; firstOutput += CorrelatedOutputs)
        {
            int outputs = Math.Min(CorrelatedOutputs, slope.Rows - firstOutput);
            for (int firstInput = 0; firstInput < input.Rows; firstInput += CorrelatedInputs)
            {
                int inputs = Math.Min(CorrelatedInputs, input.Rows - firstInput);
                for (int tap = 0; tap < taps.Length; tap++)
                {
                    CorrelateTile(slope, firstOutput, input, firstInput, taps[tap], sums);
                    for (int o = 0; o < outputs; o++)
                    {
                        int first = ((((firstOutput + o) * input.Rows) + firstInput) * taps.Length) + tap;
                        for (int i = 0; i < inputs; i++)
                        {
                            gradient[first + (i * taps.Length)] += (float)sums[(o * CorrelatedInputs) + i];
                        }
                    }
                }
            }
        }
    }

    /// <summary>The sums of 4 outputs by 2 inputs, which stay in registers. The last row stands in for any beyond it.</summary>
    [MethodImpl(Loop)]
    private static void CorrelateTile(FloatRows slope, int firstOutput, FloatRows input, int firstInput, int tap, double* sums)
    {
        int lastOutput = slope.Rows - 1;
        float* slope0 = slope.Pointer(firstOutput);
        float* slope1 = slope.Pointer(Math.Min(firstOutput + 1, lastOutput));
        float* slope2 = slope.Pointer(Math.Min(firstOutput + 2, lastOutput));
        float* slope3 = slope.Pointer(Math.Min(firstOutput + 3, lastOutput));
        float* input0 = input.Pointer(firstInput) + tap;
        float* input1 = input.Pointer(Math.Min(firstInput + 1, input.Rows - 1)) + tap;
        T c00 = default, c01 = default;
        T c10 = default, c11 = default;
        T c20 = default, c21 = default;
        T c30 = default, c31 = default;
        nint columns = slope.Columns;
        for (nint column = 0; column < columns; column += T.Count)
        {
            T first = T.Load(input0 + column);
            T second = T.Load(input1 + column);
            T value = T.Load(slope0 + column);
            c00 = T.MultiplyAdd(value, first, c00);
            c01 = T.MultiplyAdd(value, second, c01);
            value = T.Load(slope1 + column);
            c10 = T.MultiplyAdd(value, first, c10);
            c11 = T.MultiplyAdd(value, second, c11);
            value = T.Load(slope2 + column);
            c20 = T.MultiplyAdd(value, first, c20);
            c21 = T.MultiplyAdd(value, second, c21);
            value = T.Load(slope3 + column);
            c30 = T.MultiplyAdd(value, first, c30);
            c31 = T.MultiplyAdd(value, second, c31);
        }

        T.StoreSums(c00, c01, c10, c11, c20, c21, c30, c31, sums);
    }
}
