using System.Buffers;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using Vector = System.Numerics.Vector;
using Lanes = System.Numerics.Vector<double>;

namespace MimoVae.Subspace;

/// <summary>X·Xᴴ in double precision, vectorised along the rows, in blocks that stay in the cache.</summary>
internal static class GramMatrix
{
    private const int Block = 128;

    private delegate void RowReader(int row, int start, Span<double> real, Span<double> imaginary);

    public static Matrix<Complex> OfSnapshots(Capture capture, int first, int count) =>
        Of(capture.Elements, count, (row, start, real, imaginary) =>
        {
            var samples = capture.Row(row).Slice(first + start, real.Length);
            for (int m = 0; m < samples.Length; m++)
            {
                real[m] = samples[m].Real;
                imaginary[m] = samples[m].Imaginary;
            }
        });

    public static Matrix<Complex> OfRows(Matrix<Complex> matrix) => Of(matrix.RowCount, matrix.ColumnCount, (row, start, real, imaginary) =>
    {
        for (int m = 0; m < real.Length; m++)
        {
            Complex value = matrix.At(row, start + m);
            real[m] = value.Real;
            imaginary[m] = value.Imaginary;
        }
    });

    /// <summary>The trace of X·Xᴴ, which is the energy of X.</summary>
    public static double Trace(Matrix<Complex> matrix)
    {
        Complex[] entries = matrix.AsColumnMajorArray() ?? matrix.ToColumnMajorArray();
        return TensorPrimitives.SumOfSquares<double>(MemoryMarshal.Cast<Complex, double>(entries));
    }

    private static Matrix<Complex> Of(int rows, int columns, RowReader read)
    {
        var gram = new Complex[rows * rows];
        double[] buffer = ArrayPool<double>.Shared.Rent(2 * rows * Block);
        for (int start = 0; start < columns; start += Block)
        {
            int length = Math.Min(Block, columns - start);
            int width = Axis.Padded(length);
            Span<double> block = buffer.AsSpan(0, 2 * rows * width);
            block.Clear();
            for (int row = 0; row < rows; row++)
            {
                read(row, start, block.Slice(2 * row * width, length), block.Slice(((2 * row) + 1) * width, length));
            }

            Accumulate(MemoryMarshal.Cast<double, Lanes>(block), rows, gram);
        }

        ArrayPool<double>.Shared.Return(buffer);
        return Matrix<Complex>.Build.Dense(rows, rows, gram);
    }

    /// <summary>Adds a block whose rows are each stored as their real parts and then their imaginary parts.</summary>
    private static void Accumulate(ReadOnlySpan<Lanes> block, int rows, Complex[] gram)
    {
        int width = block.Length / (2 * rows);
        for (int i = 0; i < rows; i++)
        {
            ReadOnlySpan<Lanes> ar = block.Slice(2 * i * width, width);
            ReadOnlySpan<Lanes> ai = block.Slice(((2 * i) + 1) * width, width);
            for (int j = 0; j <= i; j++)
            {
                ReadOnlySpan<Lanes> br = block.Slice(2 * j * width, width);
                ReadOnlySpan<Lanes> bi = block.Slice(((2 * j) + 1) * width, width);
                Lanes real = default;
                Lanes imaginary = default;
                for (int m = 0; m < ar.Length; m++)
                {
                    real += (ar[m] * br[m]) + (ai[m] * bi[m]);
                    imaginary += (ai[m] * br[m]) - (ar[m] * bi[m]);
                }

                gram[(j * rows) + i] += new Complex(Vector.Sum(real), Vector.Sum(imaginary));
                gram[(i * rows) + j] = Complex.Conjugate(gram[(j * rows) + i]);
            }
        }
    }
}
