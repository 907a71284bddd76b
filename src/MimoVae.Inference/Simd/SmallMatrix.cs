using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace MimoVae.Inference;

/// <summary>
/// A complex matrix of about users × users, in double precision. MathNet's matrices allocate on every operation, which
/// would cost more than the whole estimate. This one has a fixed capacity, and takes its shape from what is written to it.
/// </summary>
internal sealed unsafe class SmallMatrix
{
    private readonly FloatRows _storage;
    private readonly Complex* _data;
    private readonly nint _stride;
    private readonly int _mostRows;

    public SmallMatrix(int mostRows, int mostColumns)
    {
        _storage = new(1, mostRows * mostColumns * sizeof(Complex) / sizeof(float));
        _data = (Complex*)_storage.Data;
        _stride = mostColumns;
        _mostRows = mostRows;
        Reshape(mostRows, mostColumns);
    }

    /// <summary>Makes room for a square matrix.</summary>
    public SmallMatrix(int mostRows)
        : this(mostRows, mostRows)
    {
    }

    public int Rows { get; private set; }

    public int Columns { get; private set; }

    public ref Complex this[int row, int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            Debug.Assert((uint)row < (uint)Rows && (uint)column < (uint)Columns);
            return ref _data[(row * _stride) + column];
        }
    }

    /// <summary>An entry of a column vector.</summary>
    public ref Complex this[int row] => ref this[row, 0];

    /// <summary>Re(left · conj(right)).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double RealDot(in Complex left, in Complex right) =>
        (left.Real * right.Real) + (left.Imaginary * right.Imaginary);

    /// <summary>Re tr(left · rightᴴ).</summary>
    public static double TraceOfProduct(SmallMatrix left, SmallMatrix right)
    {
        double trace = 0;
        for (int i = 0; i < left.Rows; i++)
        {
            trace += RowDot(left, i, right, i);
        }

        return trace;
    }

    /// <summary>Re (left · rightᴴ)[i, k].</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double RowDot(SmallMatrix left, int i, SmallMatrix right, int k)
    {
        Debug.Assert(left.Columns == right.Columns);
        double* x = left.Row(i);
        double* y = right.Row(k);
        Vector128<double> sum = default;
        for (int j = 0; j < 2 * left.Columns; j += 2)
        {
            sum = Vector128.MultiplyAddEstimate(Vector128.Load(x + j), Vector128.Load(y + j), sum);
        }

        return sum[0] + sum[1];
    }

    /// <summary>The real part of a diagonal entry, which is all of it in a Hermitian matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Diagonal(int index) => this[index, index].Real;

    /// <summary>The real part of the trace.</summary>
    public double Trace()
    {
        double trace = 0;
        for (int k = 0; k < Rows; k++)
        {
            trace += Diagonal(k);
        }

        return trace;
    }

    /// <summary>Sets the shape, for a caller that then writes every entry.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reshape(int rows, int columns)
    {
        Debug.Assert((uint)rows <= (uint)_mostRows && (uint)columns <= (uint)_stride);
        Rows = rows;
        Columns = columns;
    }

    /// <summary>this = left · right.</summary>
    public void SetProduct(SmallMatrix left, SmallMatrix right)
    {
        Debug.Assert(left.Columns == right.Rows && left != this && right != this);
        Reshape(left.Rows, right.Columns);
        nint step = 2 * right._stride;
        for (int i = 0; i < left.Rows; i++)
        {
            double* target = Row(i);
            double* row = left.Row(i);
            double* end = row + (2 * left.Columns);
            for (int j = 0; j < 2 * right.Columns; j += 2)
            {
                Vector128<double> byReal = default;
                Vector128<double> byImaginary = default;
                double* y = (double*)right._data + j;
                for (double* x = row; x < end; x += 2, y += step)
                {
                    Vector128<double> value = Vector128.Load(y);
                    byReal = Vector128.MultiplyAddEstimate(Vector128.Create(x[0]), value, byReal);
                    byImaginary = Vector128.MultiplyAddEstimate(Vector128.Create(x[1]), value, byImaginary);
                }

                Vector128.MultiplyAddEstimate(SwapParts(byImaginary), Vector128.Create(-1.0, 1.0), byReal).Store(target + j);
            }
        }
    }

    /// <summary>this = left + factor · right.</summary>
    public void SetSum(SmallMatrix left, double factor, SmallMatrix right)
    {
        Debug.Assert(left.Rows == right.Rows && left.Columns == right.Columns);
        Reshape(left.Rows, left.Columns);
        for (int i = 0; i < Rows; i++)
        {
            double* x = left.Row(i);
            double* y = right.Row(i);
            double* target = Row(i);
            for (int j = 0; j < 2 * Columns; j += 2)
            {
                Vector128.MultiplyAddEstimate(Vector128.Create(factor), Vector128.Load(y + j), Vector128.Load(x + j)).Store(target + j);
            }
        }
    }

    /// <summary>this = factor · source.</summary>
    public void SetScaled(double factor, SmallMatrix source)
    {
        Reshape(source.Rows, source.Columns);
        for (int i = 0; i < Rows; i++)
        {
            double* x = source.Row(i);
            double* target = Row(i);
            for (int j = 0; j < 2 * Columns; j += 2)
            {
                (Vector128.Load(x + j) * factor).Store(target + j);
            }
        }
    }

    public void CopyFrom(SmallMatrix source) => SetScaled(1, source);

    /// <summary>this = sourceᴴ.</summary>
    public void SetAdjoint(SmallMatrix source)
    {
        Debug.Assert(source != this);
        Reshape(source.Columns, source.Rows);
        for (int i = 0; i < source.Rows; i++)
        {
            for (int j = 0; j < source.Columns; j++)
            {
                this[j, i] = Complex.Conjugate(source[i, j]);
            }
        }
    }

    public void SetIdentity(int size)
    {
        Reshape(size, size);
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
            {
                this[i, j] = i == j ? 1 : 0;
            }
        }
    }

    public void AddToDiagonal(double value)
    {
        for (int k = 0; k < Rows; k++)
        {
            this[k, k] += value;
        }
    }

    /// <summary>
    /// Inverts a Hermitian positive definite matrix in place, and returns the log of its determinant. Gauss–Jordan
    /// elimination needs no pivoting for such a matrix.
    /// </summary>
    /// <param name="floor">A pivot that rounding has pushed below this is raised to it.</param>
    public double Invert(double floor)
    {
        Debug.Assert(Rows == Columns);
        int size = Rows;
        double determinant = 1;
        double logarithm = 0;
        for (int k = 0; k < size; k++)
        {
            double* pivotRow = Row(k);
            double pivot = pivotRow[2 * k] > floor ? pivotRow[2 * k] : floor;

            // A logarithm is slow, so the pivots are multiplied for as long as their product stays in range.
            determinant *= pivot;
            if (determinant is > 1e100 or < 1e-100)
            {
                logarithm += Math.Log(determinant);
                determinant = 1;
            }

            double inverse = 1 / pivot;
            Vector128.Create(1.0, 0.0).Store(pivotRow + (2 * k));
            for (int j = 0; j < 2 * size; j += 2)
            {
                (Vector128.Load(pivotRow + j) * inverse).Store(pivotRow + j);
            }

            for (int i = 0; i < size; i++)
            {
                if (i != k)
                {
                    Eliminate(Row(i), pivotRow, k, size);
                }
            }
        }

        return logarithm + Math.Log(determinant);
    }

    /// <summary>A copy for code that may allocate.</summary>
    public MathNet.Numerics.LinearAlgebra.Matrix<Complex> ToMatrix(double factor = 1)
    {
        var columnByColumn = new Complex[Rows * Columns];
        for (int j = 0; j < Columns; j++)
        {
            for (int i = 0; i < Rows; i++)
            {
                columnByColumn[(j * Rows) + i] = factor * this[i, j];
            }
        }

        return new MathNet.Numerics.LinearAlgebra.Complex.DenseMatrix(Rows, Columns, columnByColumn);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<double> SwapParts(Vector128<double> value) => Vector128.Shuffle(value, Vector128.Create(1, 0));

    /// <summary>Subtracts the multiple of the pivot's row that clears the pivot's column, and leaves the inverse's entry there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Eliminate(double* row, double* pivotRow, int pivot, int size)
    {
        Vector128<double> real = Vector128.Create(-row[2 * pivot]);
        Vector128<double> imaginary = Vector128.Create(row[(2 * pivot) + 1]) * Vector128.Create(1.0, -1.0);
        Vector128<double>.Zero.Store(row + (2 * pivot));
        for (int j = 0; j < 2 * size; j += 2)
        {
            Vector128<double> value = Vector128.Load(pivotRow + j);
            Vector128<double> sum = Vector128.MultiplyAddEstimate(real, value, Vector128.Load(row + j));
            Vector128.MultiplyAddEstimate(imaginary, SwapParts(value), sum).Store(row + j);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double* Row(int row)
    {
        Debug.Assert((uint)row < (uint)Rows);
        return (double*)(_data + (row * _stride));
    }
}
