using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace MimoVae.Inference;

// The beams of an array whose baselines repeat. See BaselineTables for the layouts.
internal abstract partial class Kernels
{
    /// <summary>For each baseline, the sum of R[i, j]·w over its pairs, laid out like the weights w.</summary>
    public abstract void SumPairs(in ComplexRows covariance, BaselineTables tables, FloatRows sums);

    /// <summary>results[form, cell] = Re Σ sums[baseline, form]·phasors[baseline, cell], for the first few forms.</summary>
    /// <param name="sums">The result of <see cref="SumPairs"/>.</param>
    /// <param name="tables">The phasors.</param>
    /// <param name="terms">Working memory. Its number of rows says how many forms are wanted.</param>
    /// <param name="results">A row for each form.</param>
    public abstract void SumBaselines(FloatRows sums, BaselineTables tables, in ComplexRows terms, FloatRows results);
}

internal sealed unsafe partial class Kernels<T>
{
    [MethodImpl(Loop)]
    public override void SumPairs(in ComplexRows covariance, BaselineTables tables, FloatRows sums)
    {
        const int RowLength = FloatRows.Alignment;
        ReadOnlySpan<int> entries = tables.Entries;
        ReadOnlySpan<int> pairCounts = tables.PairCounts;
        Debug.Assert(tables.Weights.Rows == entries.Length && sums.Rows == pairCounts.Length && tables.Weights.Stride == RowLength);
        float* real = covariance.Data;
        float* imaginary = real + covariance.Columns;
        float* signs = stackalloc float[RowLength] { 1, 1, 1, 1, 1, 1, 1, 1, -1, -1, -1, -1, -1, -1, -1, -1 };
        for (int lane = 0; lane < RowLength; lane += T.Count)
        {
            int oppositeLane = RowLength - T.Count - lane;
            float* weight = tables.Weights.Data;
            int pair = 0;
            for (int baseline = 0; baseline < pairCounts.Length; baseline++)
            {
                T byReal = default;
                T byImaginary = default;
                foreach (int entry in entries.Slice(pair, pairCounts[baseline]))
                {
                    byReal = T.MultiplyAdd(T.All(real[entry]), T.Load(weight + lane), byReal);
                    byImaginary = T.MultiplyAdd(T.All(imaginary[entry]), T.Load(weight + oppositeLane), byImaginary);
                    weight += RowLength;
                }

                // Reversing a row and negating its second half multiplies it by j.
                T.MultiplyAdd(T.Reverse(byImaginary), T.Load(signs + lane), byReal).Store(sums.Pointer(baseline) + lane);
                pair += pairCounts[baseline];
            }
        }
    }

    public override void SumBaselines(FloatRows sums, BaselineTables tables, in ComplexRows terms, FloatRows results)
    {
        ComplexRows phasors = tables.Phasors;
        Debug.Assert(sums.Rows == phasors.Rows && terms.Rows <= BaselineTables.MostForms && terms.Rows <= results.Rows);
        Debug.Assert(results.Columns == phasors.Columns && terms.Columns == phasors.Columns);
        int columns = tables.LastMirroredCell is { } last ? FloatRows.Pad((last / 2) + 1) : phasors.Columns;
        var product = new Product
        {
            Left = sums.Data,
            LeftRowStride = 1,
            LeftDepthStride = sums.Stride,
            Right = phasors.Data,
            RightStride = 2 * phasors.Columns,
            Result = terms.Data,
            ResultStride = 2 * terms.Columns,
            Rows = terms.Rows,
            Depth = phasors.Rows,
            Columns = columns,
        };
        ProductKernel<T>.Multiply(product);
        product.Left += FloatRows.Alignment - 1;
        product.LeftRowStride = -1;
        product.Right += phasors.Columns;
        product.Result += terms.Columns;
        ProductKernel<T>.Multiply(product);
        for (int form = 0; form < terms.Rows; form++)
        {
            float* cosines = terms.Pointer(form);
            JoinTerms(cosines, sines: cosines + terms.Columns, columns, tables.LastMirroredCell, results.Pointer(form));
        }
    }

    /// <summary>
    /// Adds a series' terms at the first cells. The cosines' are the same at a cell's mirror image and the sines' are opposite, so
    /// given the last cell of a mirrored grid, it writes those images too.
    /// </summary>
    [MethodImpl(Loop)]
    private static void JoinTerms(float* cosines, float* sines, int cells, int? lastCell, float* result)
    {
        Debug.Assert(lastCell is null || lastCell >= cells - 1);
        for (int i = 0; i < cells; i += T.Count)
        {
            (T.Load(cosines + i) + T.Load(sines + i)).Store(result + i);
            if (lastCell is { } last)
            {
                T.Reverse(T.Load(cosines + i) - T.Load(sines + i)).Store(result + (last + 1 - T.Count - i));
            }
        }
    }
}
