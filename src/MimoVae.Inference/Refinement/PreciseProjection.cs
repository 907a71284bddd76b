using System.Numerics;

namespace MimoVae.Inference;

/// <summary>
/// Computes <see cref="Moments"/> again in double precision. Inverting AᴴA multiplies the rounding in AᴴRA by its condition
/// number, which in single precision drowns the noise for users that are close together at high SNR.
/// </summary>
internal sealed unsafe class PreciseProjection(Moments moments)
{
    private readonly int _columns = FloatRows.Pad(moments.Elements);

    /// <summary>The vectors A, D, R·A and ȳ, each laid out as in <see cref="ComplexRows"/>.</summary>
    private readonly double[] _vectors = new double[2 * FloatRows.Pad(moments.Elements) * (((2 + moments.Axes) * moments.MostUsers) + 1)];

    public void Compute(in ComplexRows steering, in ComplexRows covariance, in ComplexRows mean)
    {
        int users = moments.Users, parameters = moments.Axes * users, length = 2 * _columns;
        fixed (double* vectors = _vectors)
        {
            double* slopes = vectors + (users * length), steered = slopes + (parameters * length), meanVector = steered + (users * length);
            Widen(steering.Data, vectors, (users + parameters) * length);
            Widen(mean.Data, meanVector, length);
            for (int k = 0; k < users; k++)
            {
                Steer(covariance, vectors + (k * length), steered + (k * length));
            }

            InnerProducts(vectors, users, vectors, users, moments.Gram);
            InnerProducts(vectors, users, steered, users, moments.Power);
            InnerProducts(vectors, users + parameters, meanVector, 1, moments.Mean);
            InnerProducts(slopes, parameters, vectors, users, moments.SlopeGram);
            InnerProducts(slopes, parameters, steered, users, moments.SlopePower);
            InnerProducts(slopes, parameters, slopes, parameters, moments.SlopeSquare);
        }
    }

    private static void Widen(float* source, double* destination, int count)
    {
        for (int i = 0; i < count; i++)
        {
            destination[i] = source[i];
        }
    }

    /// <summary>R·a, as Σₙ a[n] · conj(row n of R).</summary>
    private void Steer(in ComplexRows covariance, double* vector, double* result)
    {
        int columns = _columns, half = Vector<double>.Count;
        for (int j = 0; j < columns; j += Vector<float>.Count)
        {
            Vector<double> realLow = default, realHigh = default, imaginaryLow = default, imaginaryHigh = default;
            for (int n = 0; n < moments.Elements; n++)
            {
                Vector<double> ar = new(vector[n]), ai = new(vector[columns + n]);
                Vector.Widen(Vector.Load(covariance.Real(n) + j), out Vector<double> rLow, out Vector<double> rHigh);
                Vector.Widen(Vector.Load(covariance.Imaginary(n) + j), out Vector<double> iLow, out Vector<double> iHigh);
                realLow += (ar * rLow) + (ai * iLow);
                realHigh += (ar * rHigh) + (ai * iHigh);
                imaginaryLow += (ai * rLow) - (ar * iLow);
                imaginaryHigh += (ai * rHigh) - (ar * iHigh);
            }

            realLow.Store(result + j);
            realHigh.Store(result + j + half);
            imaginaryLow.Store(result + columns + j);
            imaginaryHigh.Store(result + columns + j + half);
        }
    }

    private void InnerProducts(double* left, int leftCount, double* right, int rightCount, SmallMatrix result)
    {
        int columns = _columns;
        for (int i = 0; i < leftCount; i++)
        {
            for (int j = 0; j < rightCount; j++)
            {
                double* x = left + (2 * i * columns), y = right + (2 * j * columns);
                Vector<double> real = default, imaginary = default;
                for (int n = 0; n < columns; n += Vector<double>.Count)
                {
                    Vector<double> xr = Vector.Load(x + n), xi = Vector.Load(x + columns + n), yr = Vector.Load(y + n), yi = Vector.Load(y + columns + n);
                    real += (xr * yr) + (xi * yi);
                    imaginary += (xr * yi) - (xi * yr);
                }

                result[i, j] = new(Vector.Sum(real), Vector.Sum(imaginary));
            }
        }
    }
}
