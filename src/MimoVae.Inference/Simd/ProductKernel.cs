using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace MimoVae.Inference;

/// <summary>The matrix product, in tiles of up to 6 rows by 4 vectors that stay in registers.</summary>
internal static unsafe class ProductKernel<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>A size known when a tile is compiled, so that the unused rows and vectors cost nothing.</summary>
    private interface ISize
    {
        static abstract int Value { get; }
    }

    public static void Multiply(in Product product)
    {
        Debug.Assert(product.Columns % FloatRows.Alignment == 0 && product.Rows >= 0 && product.Depth >= 0);

        // Only 512-bit processors are sure to have the 32 registers that the widest tile needs.
        for (int column = 0; column < product.Columns;)
        {
            int vectors = (product.Columns - column) / T.Count;
            column += vectors >= 4 && T.Count == 16 ? Strip<Four>(product, column)
                : vectors >= 2 ? Strip<Two>(product, column)
                : Strip<One>(product, column);
        }
    }

    private static int Strip<TVectors>(in Product product, int column)
        where TVectors : struct, ISize
    {
        // 8 rows go as 4 + 4, since a tile of 2 has too few independent sums to hide the latency of a multiply-add.
        for (int row = 0; row < product.Rows;)
        {
            row += (product.Rows - row) switch
            {
                1 => Tile<One, TVectors>(product, row, column),
                2 or 3 => Tile<Two, TVectors>(product, row, column),
                4 or 5 or 8 => Tile<Four, TVectors>(product, row, column),
                _ => Tile<Six, TVectors>(product, row, column),
            };
        }

        return TVectors.Value * T.Count;
    }

    [MethodImpl(Kernels.Loop)]
    private static int Tile<TRows, TVectors>(in Product product, int row, int column)
        where TRows : struct, ISize
        where TVectors : struct, ISize
    {
        Debug.Assert(row + TRows.Value <= product.Rows && column + (TVectors.Value * T.Count) <= product.Columns);

        // The sums are locals, laid out here like the tile, because an array would not stay in registers.
        T c00 = default, c01 = default, c02 = default, c03 = default;
        T c10 = default, c11 = default, c12 = default, c13 = default;
        T c20 = default, c21 = default, c22 = default, c23 = default;
        T c30 = default, c31 = default, c32 = default, c33 = default;
        T c40 = default, c41 = default, c42 = default, c43 = default;
        T c50 = default, c51 = default, c52 = default, c53 = default;
        nint next = product.LeftRowStride;
        nint leftStep = product.LeftDepthStride;
        nint rightStep = product.RightStride;
        float* left = product.Left + (row * next);
        float* lower = left + (3 * next);
        int tap = 0;
        do
        {
            float* right = product.Right + column + (product.Taps == null ? 0 : product.Taps[tap]);
            for (int depth = product.Depth; depth > 0; depth--, left += leftStep, lower += leftStep, right += rightStep)
            {
                T b0 = T.Load(right);
                T b1 = TVectors.Value > 1 ? T.Load(right + T.Count) : default;
                T b2 = TVectors.Value > 2 ? T.Load(right + (2 * T.Count)) : default;
                T b3 = TVectors.Value > 2 ? T.Load(right + (3 * T.Count)) : default;
                Accumulate<TVectors>(left, b0, b1, b2, b3, ref c00, ref c01, ref c02, ref c03);
                if (TRows.Value > 1)
                {
                    Accumulate<TVectors>(left + next, b0, b1, b2, b3, ref c10, ref c11, ref c12, ref c13);
                }

                if (TRows.Value > 2)
                {
                    Accumulate<TVectors>(left + next + next, b0, b1, b2, b3, ref c20, ref c21, ref c22, ref c23);
                    Accumulate<TVectors>(lower, b0, b1, b2, b3, ref c30, ref c31, ref c32, ref c33);
                }

                if (TRows.Value > 4)
                {
                    Accumulate<TVectors>(lower + next, b0, b1, b2, b3, ref c40, ref c41, ref c42, ref c43);
                    Accumulate<TVectors>(lower + next + next, b0, b1, b2, b3, ref c50, ref c51, ref c52, ref c53);
                }
            }
        }
        while (++tap < product.TapCount);

        Store<TVectors>(product, row, column, c00, c01, c02, c03);
        if (TRows.Value > 1)
        {
            Store<TVectors>(product, row + 1, column, c10, c11, c12, c13);
        }

        if (TRows.Value > 2)
        {
            Store<TVectors>(product, row + 2, column, c20, c21, c22, c23);
            Store<TVectors>(product, row + 3, column, c30, c31, c32, c33);
        }

        if (TRows.Value > 4)
        {
            Store<TVectors>(product, row + 4, column, c40, c41, c42, c43);
            Store<TVectors>(product, row + 5, column, c50, c51, c52, c53);
        }

        return TRows.Value;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Accumulate<TVectors>(float* left, T b0, T b1, T b2, T b3, ref T c0, ref T c1, ref T c2, ref T c3)
        where TVectors : struct, ISize
    {
        T a = T.All(*left);
        c0 = T.MultiplyAdd(a, b0, c0);
        if (TVectors.Value > 1)
        {
            c1 = T.MultiplyAdd(a, b1, c1);
        }

        if (TVectors.Value > 2)
        {
            c2 = T.MultiplyAdd(a, b2, c2);
            c3 = T.MultiplyAdd(a, b3, c3);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store<TVectors>(in Product product, int row, int column, T c0, T c1, T c2, T c3)
        where TVectors : struct, ISize
    {
        nint offset = (row * product.ResultStride) + column;
        float* result = product.Result + offset;
        float* addend = product.Addend == null ? null : product.Addend + offset;
        float* mask = product.ReluMask == null ? null : product.ReluMask + column;
        T bias = product.Bias == null ? default : T.All(product.Bias[row]);
        Finish(c0 + bias, addend, mask, result, 0);
        if (TVectors.Value > 1)
        {
            Finish(c1 + bias, addend, mask, result, T.Count);
        }

        if (TVectors.Value > 2)
        {
            Finish(c2 + bias, addend, mask, result, 2 * T.Count);
            Finish(c3 + bias, addend, mask, result, 3 * T.Count);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Finish(T value, float* addend, float* mask, float* result, int index)
    {
        if (addend != null)
        {
            value += T.Load(addend + index);
        }

        if (mask != null)
        {
            value = T.Max(value, default) * T.Load(mask + index);
        }

        value.Store(result + index);
    }

    private struct One : ISize
    {
        public static int Value => 1;
    }

    private struct Two : ISize
    {
        public static int Value => 2;
    }

    private struct Four : ISize
    {
        public static int Value => 4;
    }

    private struct Six : ISize
    {
        public static int Value => 6;
    }
}
