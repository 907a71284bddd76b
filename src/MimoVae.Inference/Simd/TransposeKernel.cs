using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MimoVae.Inference;

/// <summary>Transposes a real matrix. Shuffles have no portable form, so only AVX gets blocks; others move single values.</summary>
internal static unsafe class TransposeKernel
{
    public static void Transpose(float* source, nint sourceStride, int rows, int columns, float* destination, nint destinationStride)
    {
        Debug.Assert(columns <= sourceStride && rows <= destinationStride);
        const int Side = 16;
        int squareRows = Avx512F.IsSupported && Vector512.IsHardwareAccelerated && columns >= Side ? rows & -Side : 0;
        for (int row = 0; row < squareRows; row += Side)
        {
            for (int done = 0; done < columns; done += Side)
            {
                // The last square overlaps the one before it.
                int column = Math.Min(done, columns - Side);
                Square(source + (row * sourceStride) + column, sourceStride, destination + (column * destinationStride) + row, destinationStride);
            }
        }

        if (squareRows < rows)
        {
            TransposeInBlocks(source + (squareRows * sourceStride), sourceStride, rows - squareRows, columns, destination + squareRows, destinationStride);
        }
    }

    private static void TransposeInBlocks(float* source, nint sourceStride, int rows, int columns, float* destination, nint destinationStride)
    {
        int blockRows = Avx.IsSupported ? rows & -8 : 0;
        int blockColumns = columns & -4;
        for (int row = 0; row < blockRows; row += 8)
        {
            for (int column = 0; column < blockColumns; column += 4)
            {
                Block(source + (row * sourceStride) + column, sourceStride, destination + (column * destinationStride) + row, destinationStride);
            }
        }

        for (int row = blockColumns == columns ? blockRows : 0; row < rows; row++)
        {
            for (int column = row < blockRows ? blockColumns : 0; column < columns; column++)
            {
                destination[(column * destinationStride) + row] = source[(row * sourceStride) + column];
            }
        }
    }

    /// <summary>16 rows by 16 columns: each 4 rows are transposed within their four quarters, and then the quarters are.</summary>
    private static void Square(float* source, nint from, float* destination, nint to)
    {
        WithinQuarters(source, from, out Vector512<float> a0, out Vector512<float> a1, out Vector512<float> a2, out Vector512<float> a3);
        WithinQuarters(source + (4 * from), from, out Vector512<float> b0, out Vector512<float> b1, out Vector512<float> b2, out Vector512<float> b3);
        WithinQuarters(source + (8 * from), from, out Vector512<float> c0, out Vector512<float> c1, out Vector512<float> c2, out Vector512<float> c3);
        WithinQuarters(source + (12 * from), from, out Vector512<float> d0, out Vector512<float> d1, out Vector512<float> d2, out Vector512<float> d3);
        StoreQuarters(a0, b0, c0, d0, destination, 4 * to);
        StoreQuarters(a1, b1, c1, d1, destination + to, 4 * to);
        StoreQuarters(a2, b2, c2, d2, destination + (2 * to), 4 * to);
        StoreQuarters(a3, b3, c3, d3, destination + (3 * to), 4 * to);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void WithinQuarters(
        float* source, nint from, out Vector512<float> first, out Vector512<float> second, out Vector512<float> third, out Vector512<float> fourth)
    {
        var r0 = Vector512.Load(source);
        var r1 = Vector512.Load(source + from);
        var r2 = Vector512.Load(source + (2 * from));
        var r3 = Vector512.Load(source + (3 * from));
        Vector512<float> low01 = Avx512F.UnpackLow(r0, r1);
        Vector512<float> low23 = Avx512F.UnpackLow(r2, r3);
        Vector512<float> high01 = Avx512F.UnpackHigh(r0, r1);
        Vector512<float> high23 = Avx512F.UnpackHigh(r2, r3);
        first = Avx512F.Shuffle(low01, low23, 0x44);
        second = Avx512F.Shuffle(low01, low23, 0xEE);
        third = Avx512F.Shuffle(high01, high23, 0x44);
        fourth = Avx512F.Shuffle(high01, high23, 0xEE);
    }

    /// <summary>Stores the four vectors' first quarters as one row, their second quarters as the next, and so on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreQuarters(Vector512<float> a, Vector512<float> b, Vector512<float> c, Vector512<float> d, float* destination, nint to)
    {
        Vector512<float> lowAb = Avx512F.Shuffle4x128(a, b, 0x44);
        Vector512<float> highAb = Avx512F.Shuffle4x128(a, b, 0xEE);
        Vector512<float> lowCd = Avx512F.Shuffle4x128(c, d, 0x44);
        Vector512<float> highCd = Avx512F.Shuffle4x128(c, d, 0xEE);
        Avx512F.Shuffle4x128(lowAb, lowCd, 0x88).Store(destination);
        Avx512F.Shuffle4x128(lowAb, lowCd, 0xDD).Store(destination + to);
        Avx512F.Shuffle4x128(highAb, highCd, 0x88).Store(destination + (2 * to));
        Avx512F.Shuffle4x128(highAb, highCd, 0xDD).Store(destination + (3 * to));
    }

    /// <summary>8 rows by 4 columns: rows r and r + 4 share a register, so no shuffle crosses its halves.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Block(float* source, nint from, float* destination, nint to)
    {
        float* lower = source + (4 * from);
        var r0 = Vector256.Create(Vector128.Load(source), Vector128.Load(lower));
        var r1 = Vector256.Create(Vector128.Load(source + from), Vector128.Load(lower + from));
        var r2 = Vector256.Create(Vector128.Load(source + (2 * from)), Vector128.Load(lower + (2 * from)));
        var r3 = Vector256.Create(Vector128.Load(source + (3 * from)), Vector128.Load(lower + (3 * from)));
        Vector256<float> low01 = Avx.UnpackLow(r0, r1);
        Vector256<float> low23 = Avx.UnpackLow(r2, r3);
        Vector256<float> high01 = Avx.UnpackHigh(r0, r1);
        Vector256<float> high23 = Avx.UnpackHigh(r2, r3);
        Avx.Shuffle(low01, low23, 0x44).Store(destination);
        Avx.Shuffle(low01, low23, 0xEE).Store(destination + to);
        Avx.Shuffle(high01, high23, 0x44).Store(destination + (2 * to));
        Avx.Shuffle(high01, high23, 0xEE).Store(destination + (3 * to));
    }
}
