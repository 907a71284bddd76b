using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace MimoVae.Inference;

/// <summary>
/// The Gauss–Jordan elimination of <see cref="SmallMatrix.Invert"/> for a matrix whose rows each fit one 512-bit register.
/// Each step waits for the one before it, so a trip through memory between them would double the time.
/// </summary>
internal static unsafe class InverseKernel
{
    private const int MostRows = 4;

    public static bool Serves(int rows) => Vector512.IsHardwareAccelerated && rows is > 0 and <= MostRows;

    /// <summary>Inverts the matrix in place, and returns its determinant.</summary>
    /// <param name="matrix">A Hermitian positive definite matrix.</param>
    /// <param name="floor">The least pivot.</param>
    [MethodImpl(Kernels.Loop)]
    public static double Invert(SmallMatrix matrix, double floor)
    {
        Debug.Assert(matrix.Rows is > 0 and <= MostRows && matrix.Rows == matrix.Columns);
        int rows = matrix.Rows;
        Vector512<double> row0 = Vector512.Load(matrix.Row(0));
        Vector512<double> row1 = rows > 1 ? Vector512.Load(matrix.Row(1)) : default;
        Vector512<double> row2 = rows > 2 ? Vector512.Load(matrix.Row(2)) : default;
        Vector512<double> row3 = rows > 3 ? Vector512.Load(matrix.Row(3)) : default;

        double determinant = Eliminate(0, floor, ref row0, ref row1, ref row2, ref row3);
        if (rows > 1)
        {
            determinant *= Eliminate(1, floor, ref row1, ref row2, ref row3, ref row0);
        }

        if (rows > 2)
        {
            determinant *= Eliminate(2, floor, ref row2, ref row3, ref row0, ref row1);
        }

        if (rows > 3)
        {
            determinant *= Eliminate(3, floor, ref row3, ref row0, ref row1, ref row2);
            row3.Store(matrix.Row(3));
        }

        if (rows > 2)
        {
            row2.Store(matrix.Row(2));
        }

        if (rows > 1)
        {
            row1.Store(matrix.Row(1));
        }

        row0.Store(matrix.Row(0));
        return determinant;
    }

    /// <summary>
    /// Divides a row by its pivot, clears the pivot's column in the three other rows, and returns the pivot. That column is
    /// left holding the inverse's entries.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Eliminate(
        long column,
        double floor,
        ref Vector512<double> pivotRow,
        ref Vector512<double> first,
        ref Vector512<double> second,
        ref Vector512<double> third)
    {
        Vector512<double> diagonal = Spread(pivotRow, 2 * column);
        Vector512<double> floors = Vector512.Create(floor);
        Vector512<double> pivot = Vector512.ConditionalSelect(Vector512.GreaterThan(diagonal, floors), diagonal, floors);
        Vector512<double> inverse = Vector512<double>.One / pivot;
        Vector512<double> undivided = Vector512.ConditionalSelect(IsIn(column), Vector512.Create(1.0, 0, 1, 0, 1, 0, 1, 0), pivotRow);
        first = Reduce(first, column, undivided, inverse);
        second = Reduce(second, column, undivided, inverse);
        third = Reduce(third, column, undivided, inverse);
        pivotRow = undivided * inverse;
        return pivot.ToScalar();
    }

    /// <summary>The row less its entry in the column times the divided pivot row. Only the last step waits for the division.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Reduce(Vector512<double> row, long column, Vector512<double> undivided, Vector512<double> inverse)
    {
        Vector512<double> swapped = Vector512.Shuffle(undivided, Vector512.Create(1, 0, 3, 2, 5, 4, 7, 6));
        Vector512<double> timesJ = swapped * Vector512.Create(-1.0, 1, -1, 1, -1, 1, -1, 1);
        Vector512<double> byReal = Spread(row, 2 * column) * undivided;
        Vector512<double> multiple = Vector512.MultiplyAddEstimate(Spread(row, (2 * column) + 1), timesJ, byReal);
        return Vector512.MultiplyAddEstimate(-multiple, inverse, Vector512.AndNot(row, IsIn(column)));
    }

    /// <summary>One of a row's doubles in every lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Spread(Vector512<double> row, long lane) => Vector512.ShuffleNative(row, Vector512.Create(lane));

    /// <summary>A mask of a column's two lanes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> IsIn(long column) =>
        Vector512.Equals(Vector512.Create(0L, 0, 1, 1, 2, 2, 3, 3), Vector512.Create(column)).AsDouble();
}
