using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Subspace;

/// <summary>
/// A complex matrix whose columns are stored in packs, with zeros beyond the last row. What its operations return lives in
/// the <see cref="Scratch"/>.
/// </summary>
internal readonly struct PackedMatrix
{
    /// <summary>Columns a multiple of this many packs apart would compete for the same few cache lines.</summary>
    private const int CrowdedHeight = 32;

    private readonly ArraySegment<double> _numbers;

    private PackedMatrix(int rows, int columns, bool lasts)
    {
        int packs = Pack.CountFor(rows);
        Rows = rows;
        Columns = columns;
        Height = packs > 0 && packs % CrowdedHeight == 0 ? packs + 1 : packs;
        int count = checked(2 * Pack.Width * Height * columns);
        _numbers = lasts ? new double[count] : Scratch.Take(count);
    }

    public int Rows { get; }

    public int Columns { get; }

    /// <summary>The packs in one column.</summary>
    public int Height { get; }

    /// <summary>All the columns, one after another.</summary>
    public Span<Pack> Packs
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.Cast<double, Pack>(_numbers.AsSpan());
    }

    /// <summary>The sum of the entries' squared magnitudes.</summary>
    public double Energy => Packs.Energy();

    public Complex this[int row, int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Packs.At((column * Height * Pack.Width) + row);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        set => Packs.Set((column * Height * Pack.Width) + row, value);
    }

    /// <summary>Zeros in the <see cref="Scratch"/>.</summary>
    public static PackedMatrix Zeros(int rows, int columns) => new(rows, columns, lasts: false);

    /// <summary>Zeros on the heap, which outlive the scope that is open.</summary>
    public static PackedMatrix Lasting(int rows, int columns) => new(rows, columns, lasts: true);

    public static PackedMatrix Of(Matrix<Complex> matrix)
    {
        PackedMatrix packed = Zeros(matrix.RowCount, matrix.ColumnCount);
        for (int j = 0; j < packed.Columns; j++)
        {
            Span<Pack> column = packed.Column(j);
            for (int i = 0; i < packed.Rows; i++)
            {
                column.Set(i, matrix.At(i, j));
            }
        }

        return packed;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<Pack> Column(int index) => Packs.Slice(index * Height, Height);

    public Matrix<Complex> ToMatrix()
    {
        var matrix = Matrix<Complex>.Build.Dense(Rows, Columns);
        for (int j = 0; j < Columns; j++)
        {
            for (int i = 0; i < Rows; i++)
            {
                matrix.At(i, j, this[i, j]);
            }
        }

        return matrix;
    }

    /// <summary>The real part of the diagonal's sum.</summary>
    public double Trace()
    {
        double sum = 0;
        for (int i = 0; i < Rows; i++)
        {
            sum += this[i, i].Real;
        }

        return sum;
    }

    public void AddToDiagonal(double value)
    {
        for (int i = 0; i < Rows; i++)
        {
            this[i, i] += value;
        }
    }

    /// <summary>Makes a square matrix exactly Hermitian, from its lower triangle.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MirrorLowerTriangle()
    {
        Span<Pack> all = Packs;
        int stride = Height * Pack.Width;
        for (int j = 0; j < Rows; j++)
        {
            int diagonal = (j * stride) + j;
            all.Set(diagonal, all.At(diagonal).Real);
            for (int offset = 1; offset < Rows - j; offset++)
            {
                all.Set(diagonal + (offset * stride), Complex.Conjugate(all.At(diagonal + offset)));
            }
        }
    }

    public PackedMatrix Scaled(double factor)
    {
        PackedMatrix scaled = Zeros(Rows, Columns);
        Packs.CopyTo(scaled.Packs);
        scaled.Packs.Scale(factor);
        return scaled;
    }

    /// <summary>The conjugate transpose.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public PackedMatrix Adjoint()
    {
        PackedMatrix adjoint = Zeros(Columns, Rows);
        ReadOnlySpan<Pack> all = Packs;
        int stride = Height * Pack.Width;
        for (int i = 0; i < Rows; i++)
        {
            Span<Pack> column = adjoint.Column(i);
            for (int j = 0; j < Columns; j++)
            {
                column.Set(j, Complex.Conjugate(all.At((j * stride) + i)));
            }
        }

        return adjoint;
    }

    /// <summary>this·right.</summary>
    public PackedMatrix Times(PackedMatrix right)
    {
        PackedMatrix product = Zeros(Rows, right.Columns);
        for (int j = 0; j < right.Columns; j++)
        {
            AddColumns(right.Column(j), Columns, product.Column(j));
        }

        return product;
    }

    /// <summary>thisᴴ·right.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public PackedMatrix Inner(PackedMatrix right)
    {
        PackedMatrix product = Zeros(Columns, right.Columns);
        ReadOnlySpan<Pack> all = Packs;
        for (int j = 0; j < right.Columns; j++)
        {
            ReadOnlySpan<Pack> other = right.Column(j);
            Span<Pack> column = product.Column(j);
            for (int i = 0; i < Columns; i++)
            {
                column.Set(i, all.Slice(i * Height, Height).Dot(other));
            }
        }

        return product;
    }

    /// <summary>Adds a weighted sum of the first columns to a target, in as many rows as the target has.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddColumns(ReadOnlySpan<Pack> weights, int count, Span<Pack> target)
    {
        ReadOnlySpan<Pack> all = Packs;
        int height = Height;
        for (int j = 0; j + 1 < count; j += 2)
        {
            target.Add(weights.At(j), all[(j * height)..], weights.At(j + 1), all[((j + 1) * height)..]);
        }

        if (count % 2 == 1)
        {
            target.Add(weights.At(count - 1), all[((count - 1) * height)..]);
        }
    }
}
