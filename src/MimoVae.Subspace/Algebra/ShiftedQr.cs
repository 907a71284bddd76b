using System.Numerics;
using MathNet.Numerics;

namespace MimoVae.Subspace;

/// <summary>
/// The eigenvalues of a small complex matrix, by the QR iteration with a limit on its steps. Math.NET's has no limit, and never
/// returns from some nilpotent matrices, such as the shift that a few isolated samples give ESPRIT.
/// </summary>
internal static class ShiftedQr
{
    private const int StepsPerEigenvalue = 200;
    private const int StepsPerOddShift = 10;
    private const double NegligibleShare = 1e-15;

    /// <summary>The eigenvalues, less any that did not settle.</summary>
    public static List<Complex> Eigenvalues(PackedMatrix matrix)
    {
        var a = new Complex[matrix.Rows, matrix.Rows];
        for (int i = 0; i < matrix.Rows; i++)
        {
            for (int j = 0; j < matrix.Rows; j++)
            {
                a[i, j] = matrix[i, j];
            }
        }

        double negligible = NegligibleShare * Math.Sqrt(matrix.Energy);
        var values = new List<Complex>(matrix.Rows);
        var rotations = new List<Rotation>();
        int last = matrix.Rows - 1;
        for (int steps = 0; last >= 0 && steps < StepsPerEigenvalue; steps++)
        {
            double below = 0;
            for (int column = 0; column < last; column++)
            {
                below += a[last, column].Magnitude;
            }

            if (below <= negligible)
            {
                values.Add(a[last, last]);
                last--;
                steps = 0;
            }
            else
            {
                // Every tenth shift is off the mark on purpose, which breaks the cycles that symmetry can cause.
                bool isOdd = (steps + 1) % StepsPerOddShift == 0;
                Complex shift = isOdd ? a[last, last] + Complex.FromPolarCoordinates(below, steps) : WilkinsonShift(a, last);
                Step(a, last + 1, shift, rotations);
            }
        }

        return values;
    }

    /// <summary>The eigenvalue of the last 2×2 block that is nearer to the last entry.</summary>
    private static Complex WilkinsonShift(Complex[,] a, int last)
    {
        Complex half = (a[last - 1, last - 1] - a[last, last]) / 2;
        Complex root = Complex.Sqrt((half * half) + (a[last, last - 1] * a[last - 1, last]));
        return a[last, last] + ((half + root).MagnitudeSquared() < (half - root).MagnitudeSquared() ? half + root : half - root);
    }

    /// <summary>Factors the leading block less the shift as Q·R by Givens rotations, and replaces it with R·Q plus the shift.</summary>
    private static void Step(Complex[,] a, int size, Complex shift, List<Rotation> rotations)
    {
        rotations.Clear();
        AddToDiagonal(-shift);
        for (int top = 0; top < size; top++)
        {
            for (int bottom = top + 1; bottom < size; bottom++)
            {
                if (a[bottom, top] != 0)
                {
                    double length = double.Hypot(a[top, top].Magnitude, a[bottom, top].Magnitude);
                    Complex c = a[top, top] / length;
                    Complex s = a[bottom, top] / length;
                    rotations.Add(new Rotation(top, bottom, c, s));
                    for (int j = top; j < size; j++)
                    {
                        Complex upper = a[top, j];
                        Complex lower = a[bottom, j];
                        a[top, j] = (Complex.Conjugate(c) * upper) + (Complex.Conjugate(s) * lower);
                        a[bottom, j] = (c * lower) - (s * upper);
                    }

                    a[bottom, top] = 0;
                }
            }
        }

        foreach ((int left, int right, Complex c, Complex s) in rotations)
        {
            for (int i = 0; i < size; i++)
            {
                Complex first = a[i, left];
                Complex second = a[i, right];
                a[i, left] = (first * c) + (second * s);
                a[i, right] = (second * Complex.Conjugate(c)) - (first * Complex.Conjugate(s));
            }
        }

        AddToDiagonal(shift);

        void AddToDiagonal(Complex value)
        {
            for (int i = 0; i < size; i++)
            {
                a[i, i] += value;
            }
        }
    }

    private readonly record struct Rotation(int Top, int Bottom, Complex C, Complex S);
}
