using System.Diagnostics;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace MimoVae.Inference;

/// <summary>
/// Complex vectors in double precision, laid out as in <see cref="ComplexRows"/>, with the few products that single
/// precision cannot do well enough. They use the portable vector types alone.
/// </summary>
internal readonly struct PreciseRows
{
    private readonly double[] _values;

    public PreciseRows(int rows, int columns)
    {
        Rows = rows;
        Columns = FloatRows.Pad(columns);
        _values = new double[2 * rows * Columns];
    }

    /// <summary>The number of vectors.</summary>
    public int Rows { get; private init; }

    /// <summary>The padded length of a vector.</summary>
    public int Columns { get; }

    private int FirstRow { get; init; }

    public Complex this[int row, int column]
    {
        get => new(Real(row)[column], Imaginary(row)[column]);
        set
        {
            Real(row)[column] = value.Real;
            Imaginary(row)[column] = value.Imaginary;
        }
    }

    /// <summary>left[i]ᴴ · right[j].</summary>
    public static Complex InnerProduct(in PreciseRows left, int i, in PreciseRows right, int j)
    {
        Debug.Assert(left.Columns == right.Columns);
        Span<Vector<double>> leftReal = AsVectors(left.Real(i));
        Span<Vector<double>> leftImaginary = AsVectors(left.Imaginary(i));
        Span<Vector<double>> rightReal = AsVectors(right.Real(j));
        Span<Vector<double>> rightImaginary = AsVectors(right.Imaginary(j));
        Vector<double> real = default;
        Vector<double> imaginary = default;
        for (int n = 0; n < leftReal.Length; n++)
        {
            real += (leftReal[n] * rightReal[n]) + (leftImaginary[n] * rightImaginary[n]);
            imaginary += (leftReal[n] * rightImaginary[n]) - (leftImaginary[n] * rightReal[n]);
        }

        return new(Vector.Sum(real), Vector.Sum(imaginary));
    }

    /// <summary>result[i, j] = left[i]ᴴ · right[j].</summary>
    public static void InnerProducts(in PreciseRows left, in PreciseRows right, SmallMatrix result)
    {
        result.Reshape(left.Rows, right.Rows);
        for (int i = 0; i < left.Rows; i++)
        {
            for (int j = 0; j < right.Rows; j++)
            {
                result[i, j] = InnerProduct(left, i, right, j);
            }
        }
    }

    public PreciseRows Slice(int first, int count)
    {
        Debug.Assert(first >= 0 && count >= 0 && first + count <= Rows);
        return this with { FirstRow = FirstRow + first, Rows = count };
    }

    public PreciseRows Take(int count) => Slice(0, count);

    public Span<double> Real(int row)
    {
        Debug.Assert((uint)row < (uint)Rows);
        return _values.AsSpan(2 * (FirstRow + row) * Columns, Columns);
    }

    public Span<double> Imaginary(int row) => _values.AsSpan(((2 * (FirstRow + row)) + 1) * Columns, Columns);

    /// <summary>Copies single-precision vectors into the first rows, and returns those rows.</summary>
    public PreciseRows Widen(in ComplexRows source)
    {
        Debug.Assert(source.Columns == Columns);
        for (int row = 0; row < source.Rows; row++)
        {
            Widen(source.Real(row), Real(row));
            Widen(source.Imaginary(row), Imaginary(row));
        }

        return Take(source.Rows);
    }

    /// <summary>Writes Σ factors[row] · this[row] as one single-precision vector.</summary>
    public void SumRows(ReadOnlySpan<double> factors, in ComplexRows result)
    {
        Debug.Assert(factors.Length >= Rows && result.Rows == 1 && result.Columns == Columns);
        ReadOnlySpan<Vector512<double>> table = MemoryMarshal.Cast<double, Vector512<double>>(_values.AsSpan(2 * FirstRow * Columns));
        Span<Vector512<float>> resultReal = MemoryMarshal.Cast<float, Vector512<float>>(result.Real(0));
        Span<Vector512<float>> resultImaginary = MemoryMarshal.Cast<float, Vector512<float>>(result.Imaginary(0));

        // Two vectors of doubles make one of floats. The runtime splits these vectors where the processor's are narrower.
        int length = 2 * resultReal.Length;
        for (int i = 0; i < resultReal.Length; i++)
        {
            Vector512<double> lowReal = default;
            Vector512<double> highReal = default;
            Vector512<double> lowImaginary = default;
            Vector512<double> highImaginary = default;
            int at = 2 * i;
            foreach (double value in factors[..Rows])
            {
                var factor = Vector512.Create(value);
                lowReal = Vector512.MultiplyAddEstimate(factor, table[at], lowReal);
                highReal = Vector512.MultiplyAddEstimate(factor, table[at + 1], highReal);
                lowImaginary = Vector512.MultiplyAddEstimate(factor, table[at + length], lowImaginary);
                highImaginary = Vector512.MultiplyAddEstimate(factor, table[at + length + 1], highImaginary);
                at += 2 * length;
            }

            resultReal[i] = Vector512.Narrow(lowReal, highReal);
            resultImaginary[i] = Vector512.Narrow(lowImaginary, highImaginary);
        }
    }

    /// <summary>this[row] = R · vectors[vector], for a Hermitian R. Column n of R is the conjugate of its row n.</summary>
    public void SetHermitianProduct(int row, in PreciseRows hermitian, in PreciseRows vectors, int vector)
    {
        Debug.Assert(hermitian.Columns == Columns && vectors.Columns == Columns);
        ReadOnlySpan<double> weightsReal = vectors.Real(vector)[..hermitian.Rows];
        ReadOnlySpan<double> weightsImaginary = vectors.Imaginary(vector)[..hermitian.Rows];
        ReadOnlySpan<Vector<double>> table = AsVectors(hermitian._values.AsSpan(2 * hermitian.FirstRow * Columns));
        Span<Vector<double>> resultReal = AsVectors(Real(row));
        Span<Vector<double>> resultImaginary = AsVectors(Imaginary(row));
        int length = resultReal.Length;
        for (int j = 0; j < length; j++)
        {
            // Four separate sums keep the multiply-adds from waiting for each other.
            Vector<double> realByReal = default;
            Vector<double> realByImaginary = default;
            Vector<double> imaginaryByReal = default;
            Vector<double> imaginaryByImaginary = default;
            for (int n = 0, entry = j; n < weightsReal.Length; n++, entry += 2 * length)
            {
                var real = new Vector<double>(weightsReal[n]);
                var imaginary = new Vector<double>(weightsImaginary[n]);
                realByReal = Vector.MultiplyAddEstimate(real, table[entry], realByReal);
                realByImaginary = Vector.MultiplyAddEstimate(real, table[entry + length], realByImaginary);
                imaginaryByReal = Vector.MultiplyAddEstimate(imaginary, table[entry], imaginaryByReal);
                imaginaryByImaginary = Vector.MultiplyAddEstimate(imaginary, table[entry + length], imaginaryByImaginary);
            }

            resultReal[j] = realByReal + imaginaryByImaginary;
            resultImaginary[j] = imaginaryByReal - realByImaginary;
        }
    }

    public double SquaredNorm(int row) => InnerProduct(this, row, this, row).Real;

    public void Clear() => _values.AsSpan(2 * FirstRow * Columns, 2 * Rows * Columns).Clear();

    public void CopyFrom(in PreciseRows source)
    {
        Debug.Assert(source.Rows == Rows && source.Columns == Columns);
        source._values.AsSpan(2 * source.FirstRow * Columns, 2 * Rows * Columns).CopyTo(_values.AsSpan(2 * FirstRow * Columns));
    }

    /// <summary>this[row] = factor · source[sourceRow].</summary>
    public void SetScaled(int row, double factor, in PreciseRows source, int sourceRow)
    {
        Debug.Assert(source.Columns == Columns);
        ReadOnlySpan<Vector<double>> from = AsVectors(source.BothParts(sourceRow));
        Span<Vector<double>> to = AsVectors(BothParts(row));
        for (int n = 0; n < to.Length; n++)
        {
            to[n] = factor * from[n];
        }
    }

    /// <summary>this[row] += factor · source[sourceRow].</summary>
    public void Add(int row, Complex factor, in PreciseRows source, int sourceRow) => Add(row, factor, source, sourceRow, sign: 1);

    /// <summary>Takes these rows as a Hermitian matrix, and adds factor · v·vᴴ to it for v = vectors[vector].</summary>
    public void AddOuterProduct(double factor, in PreciseRows vectors, int vector) =>
        AddOuterProduct(factor, vectors, vector, vectors, vector);

    /// <summary>Takes these rows as a matrix, and adds factor · left[i]·right[j]ᴴ to it.</summary>
    public void AddOuterProduct(double factor, in PreciseRows left, int i, in PreciseRows right, int j)
    {
        for (int row = 0; row < Rows; row++)
        {
            Add(row, factor * left[i, row], right, j, sign: -1);
        }
    }

    /// <summary>Removes from this[row] its part along each of some nearly orthogonal vectors.</summary>
    public void ProjectOff(int row, in PreciseRows others)
    {
        // A second pass removes what the vectors' overlaps let the first one leave.
        for (int pass = 0; pass < 2; pass++)
        {
            for (int other = 0; other < others.Rows; other++)
            {
                double norm = others.SquaredNorm(other);
                Add(row, norm > 0 ? -InnerProduct(others, other, this, row) / norm : 0, others, other);
            }
        }
    }

    private static Span<Vector<double>> AsVectors(Span<double> values) => MemoryMarshal.Cast<double, Vector<double>>(values);

    private static void Widen(ReadOnlySpan<float> source, Span<double> destination)
    {
        ReadOnlySpan<Vector<float>> narrow = MemoryMarshal.Cast<float, Vector<float>>(source);
        Span<Vector<double>> wide = AsVectors(destination);
        for (int i = 0; i < narrow.Length; i++)
        {
            Vector.Widen(narrow[i], out wide[2 * i], out wide[(2 * i) + 1]);
        }
    }

    private Span<double> BothParts(int row)
    {
        Debug.Assert((uint)row < (uint)Rows);
        return _values.AsSpan(2 * (FirstRow + row) * Columns, 2 * Columns);
    }

    /// <summary>With a sign of −1, the source is conjugated.</summary>
    private void Add(int row, Complex factor, in PreciseRows source, int sourceRow, double sign)
    {
        Debug.Assert(source.Columns == Columns);
        ReadOnlySpan<Vector<double>> real = AsVectors(source.Real(sourceRow));
        ReadOnlySpan<Vector<double>> imaginary = AsVectors(source.Imaginary(sourceRow));
        Span<Vector<double>> resultReal = AsVectors(Real(row));
        Span<Vector<double>> resultImaginary = AsVectors(Imaginary(row));
        for (int n = 0; n < real.Length; n++)
        {
            resultReal[n] += (factor.Real * real[n]) - (sign * factor.Imaginary * imaginary[n]);
            resultImaginary[n] += (factor.Imaginary * real[n]) + (sign * factor.Real * imaginary[n]);
        }
    }
}
