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
    /// <summary>Keeps the memory alive.</summary>
    private readonly FloatRows _storage;

    public SmallMatrix(int mostRows, int mostColumns)
    {
        _storage = new(mostRows, mostColumns * sizeof(Complex) / sizeof(float));
        Data = (double*)_storage.Data;
        Stride = _storage.Stride * sizeof(float) / sizeof(double);
        Reshape(mostRows, mostColumns);
    }

    /// <summary>Makes room for a square matrix.</summary>
    public SmallMatrix(int mostRows)
        : this(mostRows, mostRows)
    {
    }

    public int Rows { get; private set; }

    public int Columns { get; private set; }

    /// <summary>The first row, for the kernels.</summary>
    public double* Data { get; }

    /// <summary>The number of doubles from one row to the next, which is a whole number of the widest vectors.</summary>
    public nint Stride { get; }

    public ref Complex this[int row, int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            Debug.Assert((uint)row < (uint)Rows && (uint)column < (uint)Columns);
            return ref ((Complex*)Row(row))[column];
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
        Debug.Assert((uint)rows <= (uint)_storage.Rows && columns >= 0 && 2 * columns <= Stride);
        Rows = rows;
        Columns = columns;
    }

    /// <summary>this = left · right.</summary>
    public void SetProduct(SmallMatrix left, SmallMatrix right)
    {
        Reshape(left.Rows, right.Columns);
        if (Vector512.IsHardwareAccelerated)
        {
            RowKernels<ComplexLanes512>.Product(left, right, this);
        }
        else if (Vector256.IsHardwareAccelerated)
        {
            RowKernels<ComplexLanes256>.Product(left, right, this);
        }
        else
        {
            RowKernels<ComplexLanes128>.Product(left, right, this);
        }
    }

    /// <summary>this = left + factor · right.</summary>
    public void SetSum(SmallMatrix left, double factor, SmallMatrix right) => Scale(left, factor, right);

    /// <summary>this = factor · source.</summary>
    public void SetScaled(double factor, SmallMatrix source) => Scale(addend: null, factor, source);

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
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Invert(double floor) =>
        InverseKernel.Serves(Rows) ? Math.Log(InverseKernel.Invert(this, floor)) : InvertInMemory(floor);

    /// <summary>The same for any size and any processor.</summary>
    public double InvertInMemory(double floor)
    {
        Debug.Assert(Rows == Columns);
        int size = Rows;
        double determinant = 1;
        double logarithm = 0;
        for (int k = 0; k < size; k++)
        {
            double pivot = Diagonal(k) > floor ? Diagonal(k) : floor;

            // A logarithm is slow, so the pivots are multiplied for as long as their product stays in range.
            determinant *= pivot;
            if (determinant is > 1e100 or < 1e-100)
            {
                logarithm += Math.Log(determinant);
                determinant = 1;
            }

            Eliminate(k, pivot);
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

    /// <summary>A row, for the kernels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double* Row(int row)
    {
        Debug.Assert((uint)row < (uint)Rows);
        return Data + (row * Stride);
    }

    private void Scale(SmallMatrix? addend, double factor, SmallMatrix source)
    {
        Reshape(source.Rows, source.Columns);
        if (Vector512.IsHardwareAccelerated)
        {
            RowKernels<ComplexLanes512>.Scale(addend, factor, source, this);
        }
        else if (Vector256.IsHardwareAccelerated)
        {
            RowKernels<ComplexLanes256>.Scale(addend, factor, source, this);
        }
        else
        {
            RowKernels<ComplexLanes128>.Scale(addend, factor, source, this);
        }
    }

    private void Eliminate(int pivot, double pivotValue)
    {
        if (Vector512.IsHardwareAccelerated)
        {
            RowKernels<ComplexLanes512>.Eliminate(this, pivot, pivotValue);
        }
        else if (Vector256.IsHardwareAccelerated)
        {
            RowKernels<ComplexLanes256>.Eliminate(this, pivot, pivotValue);
        }
        else
        {
            RowKernels<ComplexLanes128>.Eliminate(this, pivot, pivotValue);
        }
    }
}
