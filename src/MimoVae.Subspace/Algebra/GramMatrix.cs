using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MathNet.Numerics;
using MimoVae.Channels;
using Lanes = System.Numerics.Vector<double>;

namespace MimoVae.Subspace;

/// <summary>X·Xᴴ in double precision.</summary>
internal static class GramMatrix
{
    /// <summary>The snapshots that are converted at a time, so that they stay in the cache.</summary>
    private const int Block = 64;

    /// <summary>The columns of the result that are summed side by side. Their eight sums keep the processor's multipliers busy.</summary>
    private const int TileColumns = 4;

    /// <summary>Y·Yᴴ of some of a capture's snapshots.</summary>
    public static PackedMatrix OfSnapshots(Capture capture, int first, int count)
    {
        PackedMatrix gram = PackedMatrix.Zeros(capture.Elements, capture.Elements);
        for (int done = 0; done < count; done += Block)
        {
            using Scratch.Scope scope = Scratch.Open();
            AddLowerTriangle(Snapshots(capture, first + done, Math.Min(Block, count - done)), gram);
        }

        gram.MirrorLowerTriangle();
        return gram;
    }

    public static PackedMatrix Of(PackedMatrix matrix)
    {
        PackedMatrix gram = PackedMatrix.Zeros(matrix.Rows, matrix.Rows);
        AddLowerTriangle(matrix, gram);
        gram.MirrorLowerTriangle();
        return gram;
    }

    /// <summary>Some of a capture's snapshots, as columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static PackedMatrix Snapshots(Capture capture, int first, int count)
    {
        PackedMatrix snapshots = PackedMatrix.Zeros(capture.Elements, count);
        Span<double> numbers = MemoryMarshal.Cast<Pack, double>(snapshots.Packs);
        int stride = 2 * snapshots.Height * Pack.Width;
        for (int n = 0; n < capture.Elements; n++)
        {
            int place = PlaceOf(n);
            foreach (Complex32 sample in capture.Row(n).Slice(first, count))
            {
                numbers[place] = sample.Real;
                numbers[place + Pack.Width] = sample.Imaginary;
                place += stride;
            }
        }

        return snapshots;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddLowerTriangle(PackedMatrix matrix, PackedMatrix gram)
    {
        Span<Pack> tile = Scratch.Take<Pack>(TileColumns);
        Span<Pack> sums = gram.Packs;
        for (int first = 0; first < matrix.Rows; first += TileColumns)
        {
            int width = Math.Min(TileColumns, matrix.Rows - first);
            for (int pack = first / Pack.Width; pack < Pack.CountFor(matrix.Rows); pack++)
            {
                SumTile(matrix, pack, first, tile);
                for (int j = 0; j < width; j++)
                {
                    sums[((first + j) * gram.Height) + pack] += tile[j];
                }
            }
        }
    }

    /// <summary>One pack of rows of X·Xᴴ, in four columns from the given one on. Beyond the last column it repeats that one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SumTile(PackedMatrix matrix, int pack, int firstColumn, Span<Pack> tile)
    {
        Debug.Assert(pack < matrix.Height && firstColumn < matrix.Rows, "The tile starts inside the result.");
        int lastRow = matrix.Rows - 1;
        nint row0 = PlaceOf(firstColumn);
        nint row1 = PlaceOf(Math.Min(firstColumn + 1, lastRow));
        nint row2 = PlaceOf(Math.Min(firstColumn + 2, lastRow));
        nint row3 = PlaceOf(Math.Min(firstColumn + 3, lastRow));
        Pack sum0 = default;
        Pack sum1 = default;
        Pack sum2 = default;
        Pack sum3 = default;
        ref Pack all = ref MemoryMarshal.GetReference(matrix.Packs);
        nint height = matrix.Height;
        nint end = height * matrix.Columns;
        for (nint start = 0; start < end; start += height)
        {
            ref Pack column = ref Unsafe.Add(ref all, start);
            Pack x = Unsafe.Add(ref column, pack);
            sum0 = sum0.PlusConjugate(Repeat(ref column, row0), x);
            sum1 = sum1.PlusConjugate(Repeat(ref column, row1), x);
            sum2 = sum2.PlusConjugate(Repeat(ref column, row2), x);
            sum3 = sum3.PlusConjugate(Repeat(ref column, row3), x);
        }

        tile[0] = sum0;
        tile[1] = sum1;
        tile[2] = sum2;
        tile[3] = sum3;
    }

    /// <summary>Where a row's real part lies among the doubles of a column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int PlaceOf(int row) => (2 * row) - (int)((uint)row % (uint)Pack.Width);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Pack Repeat(ref Pack column, nint place)
    {
        ref double real = ref Unsafe.Add(ref Unsafe.As<Pack, double>(ref column), place);
        return new(new Lanes(real), new Lanes(Unsafe.Add(ref real, Pack.Width)));
    }
}
