using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace MimoVae.Inference;

/// <summary>
/// The loops of <see cref="SmallMatrix"/>. They work on whole vectors, which hold a row of up to four users. What they
/// write beyond a row's last column lands in its padding, and means nothing.
/// </summary>
internal static unsafe class RowKernels<T>
    where T : unmanaged, IComplexLanes<T>
{
    [MethodImpl(Kernels.Loop)]
    public static void Product(SmallMatrix left, SmallMatrix right, SmallMatrix result)
    {
        Debug.Assert(left.Columns == right.Rows && result.Rows == left.Rows && result.Columns == right.Columns);
        Debug.Assert(result != left && result != right);
        int rows = left.Rows;
        int depth = 2 * left.Columns;
        nint leftStep = left.Stride;
        nint rightStep = right.Stride;
        nint resultStep = result.Stride;
        for (int j = 0; j < 2 * right.Columns; j += T.Count)
        {
            double* row = left.Data;
            double* target = result.Data + j;
            for (int i = 0; i < rows; i++, row += leftStep, target += resultStep)
            {
                T byReal = default;
                T byImaginary = default;
                double* y = right.Data + j;
                for (int d = 0; d < depth; d += 2, y += rightStep)
                {
                    T value = T.Load(y);
                    byReal = T.MultiplyAdd(row[d], value, byReal);
                    byImaginary = T.MultiplyAdd(row[d + 1], value, byImaginary);
                }

                T.MultiplyAdd(1, T.TimesJ(byImaginary), byReal).Store(target);
            }
        }
    }

    /// <summary>result = addend + factor · source, where a missing addend counts as zero.</summary>
    [MethodImpl(Kernels.Loop)]
    public static void Scale(SmallMatrix? addend, double factor, SmallMatrix source, SmallMatrix result)
    {
        Debug.Assert(result.Rows == source.Rows && result.Columns == source.Columns);
        Debug.Assert(addend is null || (addend.Rows == source.Rows && addend.Columns == source.Columns));
        for (int j = 0; j < 2 * source.Columns; j += T.Count)
        {
            for (int i = 0; i < source.Rows; i++)
            {
                T sum = addend is null ? default : T.Load(addend.Row(i) + j);
                T.MultiplyAdd(factor, T.Load(source.Row(i) + j), sum).Store(result.Row(i) + j);
            }
        }
    }

    /// <summary>
    /// One step of Gauss–Jordan elimination in place: divides a row by its pivot, and clears the pivot's column in the other
    /// rows. That column is left holding the inverse's entries.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Eliminate(SmallMatrix matrix, int pivot, double pivotValue)
    {
        Debug.Assert(matrix.Rows == matrix.Columns && (uint)pivot < (uint)matrix.Rows);
        int length = 2 * matrix.Columns;
        int entry = 2 * pivot;
        double inverse = 1 / pivotValue;
        double* pivotRow = matrix.Row(pivot);
        for (int j = 0; j < length; j += T.Count)
        {
            (T.WithEntry(T.Load(pivotRow + j), entry - j, 1) * inverse).Store(pivotRow + j);
        }

        double* row = matrix.Data;
        for (int i = 0; i < matrix.Rows; i++, row += matrix.Stride)
        {
            double real = -row[entry];
            double imaginary = -row[entry + 1];
            for (int j = 0; j < length && i != pivot; j += T.Count)
            {
                T scaled = T.Load(pivotRow + j);
                T sum = T.MultiplyAdd(real, scaled, T.WithEntry(T.Load(row + j), entry - j, 0));
                T.MultiplyAdd(imaginary, T.TimesJ(scaled), sum).Store(row + j);
            }
        }
    }
}
