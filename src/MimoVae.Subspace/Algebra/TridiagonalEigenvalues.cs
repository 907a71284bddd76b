using System.Runtime.CompilerServices;

namespace MimoVae.Subspace;

/// <summary>
/// The eigenvalues of a real symmetric tridiagonal matrix of about unit size, by the QR iteration without square roots of
/// Pal, Walker and Kahan. It takes O(N²) steps, since it carries no vectors along.
/// </summary>
internal static class TridiagonalEigenvalues
{
    /// <summary>An off-diagonal entry whose square is below this is rounding, and splits the matrix.</summary>
    private const double NegligibleSquare = 1e-34;

    /// <summary>A squared pivot below this counts as zero, which keeps the products that follow from underflowing.</summary>
    private const double SmallestSquaredPivot = 1e-150;

    /// <summary>
    /// With Wilkinson's shift an eigenvalue takes about two sweeps. The limit ends those on input that is not finite, and on
    /// eigenvalues that already agree to rounding.
    /// </summary>
    private const int MostSweeps = 100;

    /// <summary>The eigenvalues, falling.</summary>
    public static ArraySegment<double> Of(ReadOnlySpan<double> diagonal, ReadOnlySpan<double> offDiagonal)
    {
        ArraySegment<double> result = Scratch.Take(diagonal.Length);
        Span<double> values = result;
        Span<double> squares = Scratch.Take(offDiagonal.Length);
        diagonal.CopyTo(values);
        for (int i = 0; i < squares.Length; i++)
        {
            squares[i] = offDiagonal[i] * offDiagonal[i];
        }

        // The reduction leaves the large entries last. The iteration needs fewer sweeps with the small ones last.
        values.Reverse();
        squares.Reverse();
        for (int last = values.Length - 1; last > 0; last--)
        {
            for (int sweep = 0; sweep < MostSweeps && squares[last - 1] > NegligibleSquare; sweep++)
            {
                int first = last - 1;
                while (first > 0 && squares[first - 1] > NegligibleSquare)
                {
                    first--;
                }

                Sweep(values[first..(last + 1)], squares[first..last]);
            }
        }

        values.Sort();
        values.Reverse();
        return result;
    }

    /// <summary>One shifted QR step on a block that does not split, given its diagonal and the squares beside it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Sweep(Span<double> diagonal, Span<double> squares)
    {
        double shift = WilkinsonShift(diagonal[^2], diagonal[^1], squares[^1]);
        double squaredCosine = 1;
        double squaredSine = 0;

        // γ is the shifted diagonal entry that the next rotation meets, and p the square of that rotation's pivot.
        double gamma = diagonal[0] - shift;
        double p = gamma * gamma;
        for (int i = 0; i < squares.Length; i++)
        {
            double square = squares[i];
            double length = p + square;
            if (i > 0)
            {
                squares[i - 1] = squaredSine * length;
            }

            // The next p is γ²/cos², written so that its division need not wait for the other one.
            double scaledGamma = (p * (diagonal[i + 1] - shift)) - (square * gamma);
            double nextP = p > SmallestSquaredPivot ? scaledGamma * scaledGamma / (length * p) : squaredCosine * square;
            double inverseLength = 1 / length;
            double nextGamma = scaledGamma * inverseLength;
            squaredCosine = p * inverseLength;
            squaredSine = square * inverseLength;
            diagonal[i] = gamma + (diagonal[i + 1] - nextGamma);
            gamma = nextGamma;
            p = nextP;
        }

        squares[^1] = squaredSine * p;
        diagonal[^1] = shift + gamma;
    }

    /// <summary>The eigenvalue of the last 2×2 block that is nearer to the last entry.</summary>
    private static double WilkinsonShift(double beforeLast, double last, double square)
    {
        double half = (beforeLast - last) / 2;
        return last - (square / (half + Math.CopySign(Math.Sqrt((half * half) + square), half)));
    }
}
