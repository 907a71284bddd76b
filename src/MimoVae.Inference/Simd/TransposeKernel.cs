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
