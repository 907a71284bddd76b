using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace MimoVae.Inference;

/// <summary>A view of complex vectors, each stored as all its real parts and then all its imaginary parts.</summary>
internal readonly unsafe struct ComplexRows
{
    /// <summary>Keeps the memory alive.</summary>
    private readonly FloatRows _storage;

    public ComplexRows(int rows, int columns)
    {
        _storage = new(2 * rows, columns);
        Data = _storage.Data;
        Rows = rows;
        Columns = _storage.Columns;
    }

    /// <summary>The first vector, for the kernels.</summary>
    public float* Data { get; private init; }

    /// <summary>The number of vectors.</summary>
    public int Rows { get; private init; }

    /// <summary>The padded length of a vector.</summary>
    public int Columns { get; }

    public Complex this[int row, int column]
    {
        get => new(Real(row)[column], Imaginary(row)[column]);
        set
        {
            Real(row)[column] = (float)value.Real;
            Imaginary(row)[column] = (float)value.Imaginary;
        }
    }

    /// <summary>Copies a matrix, row by row.</summary>
    public static ComplexRows From(MathNet.Numerics.LinearAlgebra.Matrix<Complex> matrix)
    {
        var rows = new ComplexRows(matrix.RowCount, matrix.ColumnCount);
        foreach ((int row, int column, Complex value) in matrix.EnumerateIndexed())
        {
            rows[row, column] = value;
        }

        return rows;
    }

    /// <summary>A vector, for the kernels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float* Pointer(int row)
    {
        Debug.Assert((uint)row < (uint)Rows);
        return Data + (2 * (nint)row * Columns);
    }

    public Span<float> Real(int row) => new(Pointer(row), Columns);

    public Span<float> Imaginary(int row) => new(Pointer(row) + Columns, Columns);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexRows Slice(int first, int count)
    {
        Debug.Assert(first >= 0 && count >= 0 && first + count <= Rows);
        return this with { Data = Data + (2 * (nint)first * Columns), Rows = count };
    }

    public ComplexRows Take(int count) => Slice(0, count);

    public void CopyFrom(in ComplexRows source)
    {
        Debug.Assert(source.Rows == Rows && source.Columns == Columns);
        new ReadOnlySpan<float>(source.Data, 2 * Rows * Columns).CopyTo(new(Data, 2 * Rows * Columns));
    }

    /// <summary>Multiplies a vector's entries by one factor for all, and one for each.</summary>
    public void ScaleRow(int row, float factor, ReadOnlySpan<float> columnFactors)
    {
        Span<float> real = Real(row);
        Span<float> imaginary = Imaginary(row);
        for (int n = 0; n < columnFactors.Length; n++)
        {
            real[n] *= factor * columnFactors[n];
            imaginary[n] *= factor * columnFactors[n];
        }
    }

    /// <summary>Replaces a square matrix R by diag(factors)·R·diag(factors).</summary>
    public void ScaleRowsAndColumns(ReadOnlySpan<float> factors)
    {
        for (int row = 0; row < Rows; row++)
        {
            ScaleRow(row, factors[row], factors);
        }
    }

    /// <summary>Adds to each vector a multiple of the other's vector in the same row.</summary>
    public void Add(float factor, in ComplexRows other)
    {
        Debug.Assert(other.Rows == Rows && other.Columns == Columns);
        for (int i = 0; i < 2 * Rows * Columns; i += Vector<float>.Count)
        {
            (Vector.Load(Data + i) + (factor * Vector.Load(other.Data + i))).Store(Data + i);
        }
    }

    public void Clear() => new Span<float>(Data, 2 * Rows * Columns).Clear();
}
