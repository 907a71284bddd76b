using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace MimoVae.Inference;

/// <summary>
/// Storage for a complex matrix of about users × users, in double precision. MathNet's matrices allocate on every
/// operation, which would cost more than the whole estimate. Each operation takes the size in use.
/// </summary>
internal sealed unsafe class SmallMatrix
{
    private readonly FloatRows _storage;
    private readonly Complex* _data;
    private readonly nint _stride;

    public SmallMatrix(int rows, int columns)
    {
        _storage = new(1, rows * columns * sizeof(Complex) / sizeof(float));
        _data = (Complex*)_storage.Data;
        _stride = columns;
    }

    public ref Complex this[int row, int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref _data[(row * _stride) + column];
    }

    /// <summary>Re(left · conj(right)).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double RealDot(in Complex left, in Complex right) => (left.Real * right.Real) + (left.Imaginary * right.Imaginary);

    /// <summary>tr(left · right), for a Hermitian <paramref name="right"/>.</summary>
    public static double TraceOfProduct(SmallMatrix left, SmallMatrix right, int size)
    {
        double trace = 0;
        for (int i = 0; i < size; i++)
        {
            trace += RowDot(left, i, right, i, size);
        }

        return trace;
    }

    /// <summary>Re Σⱼ left[i, j] · conj(right[k, j]): for a Hermitian <paramref name="right"/>, Re (left · right)[i, k].</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double RowDot(SmallMatrix left, int i, SmallMatrix right, int k, int size)
    {
        Complex* x = left.Row(i), y = right.Row(k);
        Vector128<double> sum = default;
        for (int j = 0; j < size; j++)
        {
            sum = Vector128.MultiplyAddEstimate(Vector128.Load((double*)(x + j)), Vector128.Load((double*)(y + j)), sum);
        }

        return sum[0] + sum[1];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Complex* Row(int row) => _data + (row * _stride);

    /// <summary>this = left · right, with sizes rows × depth and depth × columns.</summary>
    public void SetProduct(SmallMatrix left, SmallMatrix right, int rows, int depth, int columns)
    {
        nint step = right._stride;
        for (int i = 0; i < rows; i++)
        {
            Complex* target = Row(i), row = left.Row(i);
            for (int j = 0; j < columns; j++)
            {
                Vector128<double> byReal = default, byImaginary = default;
                Complex* y = right._data + j;
                for (double* x = (double*)row; x < row + depth; x += 2, y += step)
                {
                    Vector128<double> value = Vector128.Load((double*)y);
                    byReal = Vector128.MultiplyAddEstimate(Vector128.Create(x[0]), value, byReal);
                    byImaginary = Vector128.MultiplyAddEstimate(Vector128.Create(x[1]), value, byImaginary);
                }

                Vector128.MultiplyAddEstimate(Vector128.Shuffle(byImaginary, Vector128.Create(1, 0)), Vector128.Create(-1.0, 1.0), byReal).Store((double*)(target + j));
            }
        }
    }

    /// <summary>this = left + factor · right.</summary>
    public void SetSum(SmallMatrix left, double factor, SmallMatrix right, int size)
    {
        for (int i = 0; i < size; i++)
        {
            double* x = (double*)left.Row(i), y = (double*)right.Row(i), target = (double*)Row(i);
            for (int j = 0; j < 2 * size; j += 2)
            {
                Vector128.MultiplyAddEstimate(Vector128.Create(factor), Vector128.Load(y + j), Vector128.Load(x + j)).Store(target + j);
            }
        }
    }

    /// <summary>this = factor · source.</summary>
    public void SetScaled(double factor, SmallMatrix source, int size)
    {
        for (int i = 0; i < size; i++)
        {
            double* x = (double*)source.Row(i), target = (double*)Row(i);
            for (int j = 0; j < 2 * size; j += 2)
            {
                (Vector128.Load(x + j) * factor).Store(target + j);
            }
        }
    }

    public void SetConjugateTranspose(SmallMatrix source, int sourceRows, int sourceColumns)
    {
        for (int i = 0; i < sourceRows; i++)
        {
            for (int j = 0; j < sourceColumns; j++)
            {
                this[j, i] = Complex.Conjugate(source[i, j]);
            }
        }
    }

    public void SetIdentity(int size)
    {
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
            {
                this[i, j] = i == j ? 1 : 0;
            }
        }
    }

    /// <summary>
    /// Inverts a Hermitian positive definite matrix in place by Gauss–Jordan elimination, which needs no pivoting for such a
    /// matrix, and returns the log of its determinant. A pivot that rounding has pushed below <paramref name="floor"/> is raised to it.
    /// </summary>
    public double Invert(int size, double floor)
    {
        double determinant = 1, logarithm = 0;
        for (int k = 0; k < size; k++)
        {
            double* pivotRow = (double*)Row(k);
            double pivot = pivotRow[2 * k] > floor ? pivotRow[2 * k] : floor, inverse = 1 / pivot;
            determinant *= pivot;
            if (determinant is > 1e100 or < 1e-100)
            {
                (logarithm, determinant) = (logarithm + Math.Log(determinant), 1);
            }

            Vector128.Create(1.0, 0.0).Store(pivotRow + (2 * k));
            for (int j = 0; j < 2 * size; j += 2)
            {
                (Vector128.Load(pivotRow + j) * inverse).Store(pivotRow + j);
            }

            for (int i = 0; i < size; i++)
            {
                if (i != k)
                {
                    Eliminate((double*)Row(i), pivotRow, k, size);
                }
            }
        }

        return logarithm + Math.Log(determinant);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Eliminate(double* row, double* pivotRow, int pivot, int size)
    {
        Vector128<double> real = Vector128.Create(-row[2 * pivot]), imaginary = Vector128.Create(row[(2 * pivot) + 1]) * Vector128.Create(1.0, -1.0);
        Vector128<double>.Zero.Store(row + (2 * pivot));
        for (int j = 0; j < 2 * size; j += 2)
        {
            Vector128<double> value = Vector128.Load(pivotRow + j), sum = Vector128.MultiplyAddEstimate(real, value, Vector128.Load(row + j));
            Vector128.MultiplyAddEstimate(imaginary, Vector128.Shuffle(value, Vector128.Create(1, 0)), sum).Store(row + j);
        }
    }
}
