using System.Diagnostics;
using System.Runtime.CompilerServices;
using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>
/// The unscaled FFT down every column of a matrix, by Stockham's algorithm. Each lane of a vector works on a column of
/// its own, so no value ever moves between lanes. FFT libraries take one sequence at a time, and would need two
/// transpositions.
/// </summary>
internal static unsafe class ColumnFft<T>
    where T : unmanaged, ILanes<T>
{
    /// <param name="plan">The length.</param>
    /// <param name="source">The input. Rows that it lacks count as zeros.</param>
    /// <param name="result">Receives as many rows as it has. It may be the source.</param>
    /// <param name="inverse">Whether the exponent is positive.</param>
    /// <param name="scratch">Two rows, each with room for the plan's length of complex vectors.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Transform(
        FftPlan plan, in ComplexRows source, in ComplexRows result, bool inverse, FloatRows scratch)
    {
        Debug.Assert(source.Columns == result.Columns && source.Rows <= plan.Length && result.Rows <= plan.Length);
        Debug.Assert(scratch.Rows == 2 && scratch.Columns >= 2 * plan.Length * T.Count);

        // Swapping the real and imaginary parts before and after turns the forward transform into the inverse.
        nint realOffset = inverse ? source.Columns : 0;
        nint imaginaryOffset = inverse ? 0 : source.Columns;
        nint rowStride = 2 * source.Columns;
        for (int column = 0; column < source.Columns; column += T.Count)
        {
            var current = (Point*)scratch.Pointer(0);
            var next = (Point*)scratch.Pointer(1);
            float* input = source.Data + column;
            for (int row = 0; row < source.Rows; row++, input += rowStride)
            {
                current[row] = new Point(T.Load(input + realOffset), T.Load(input + imaginaryOffset));
            }

            new Span<Point>(current + source.Rows, plan.Length - source.Rows).Clear();
            int run = 1;
            foreach (int radix in plan.Radices)
            {
                Pass(plan, radix, run, current, next);
                Point* written = next;
                next = current;
                current = written;
                run *= radix;
            }

            float* output = result.Data + column;
            for (int row = 0; row < result.Rows; row++, output += rowStride)
            {
                current[row].Real.Store(output + realOffset);
                current[row].Imaginary.Store(output + imaginaryOffset);
            }
        }
    }

    /// <summary>
    /// Splits each of <paramref name="run"/> interleaved transforms into <paramref name="radix"/> shorter ones.
    /// </summary>
    private static void Pass(FftPlan plan, int radix, int run, Point* source, Point* result)
    {
        if (radix == 4)
        {
            PassOfFour(plan, run, source, result);
        }
        else if (radix == 3)
        {
            PassOfThree(plan, run, source, result);
        }
        else
        {
            LastPassOfTwo(plan, source, result);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void PassOfFour(FftPlan plan, int run, Point* source, Point* result)
    {
        nint quarter = plan.Length / 4;
        for (int first = 0; first < quarter; first += run)
        {
            Point once = Twiddle(plan, first);
            Point twice = Twiddle(plan, 2 * first);
            Point thrice = Twiddle(plan, 3 * first);
            Point* x = source + first;
            Point* y = result + (4 * first);
            for (Point* end = x + run; x < end; x++, y++)
            {
                Point evenSum = x[0] + x[2 * quarter];
                Point evenDifference = x[0] - x[2 * quarter];
                Point oddSum = x[quarter] + x[3 * quarter];
                Point oddDifference = x[quarter] - x[3 * quarter];
                y[0] = evenSum + oddSum;
                y[run] = evenDifference.MinusJ(oddDifference) * once;
                y[2 * run] = (evenSum - oddSum) * twice;
                y[3 * run] = evenDifference.PlusJ(oddDifference) * thrice;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void PassOfThree(FftPlan plan, int run, Point* source, Point* result)
    {
        nint third = plan.Length / 3;
        T cosine = T.All(-0.5f);
        T sine = T.All(MathF.Sqrt(3) / 2);
        for (int first = 0; first < third; first += run)
        {
            Point once = Twiddle(plan, first);
            Point twice = Twiddle(plan, 2 * first);
            Point* x = source + first;
            Point* y = result + (3 * first);
            for (Point* end = x + run; x < end; x++, y++)
            {
                Point sum = x[third] + x[2 * third];
                Point along = x[0] + (sum * cosine);
                Point across = (x[third] - x[2 * third]) * sine;
                y[0] = x[0] + sum;
                y[run] = along.MinusJ(across) * once;
                y[2 * run] = along.PlusJ(across) * twice;
            }
        }
    }

    /// <summary>A plan has at most one pass of two, and has it last, where every twiddle factor is 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void LastPassOfTwo(FftPlan plan, Point* source, Point* result)
    {
        nint half = plan.Length / 2;
        for (nint i = 0; i < half; i++)
        {
            result[i] = source[i] + source[half + i];
            result[half + i] = source[i] - source[half + i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Point Twiddle(FftPlan plan, int index) => new(T.All(plan.Cosines[index]), T.All(plan.Sines[index]));

    /// <summary>One complex number in each lane.</summary>
    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly struct Point(T real, T imaginary)
    {
        public readonly T Real = real;
        public readonly T Imaginary = imaginary;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Point operator +(in Point left, in Point right) =>
            new(left.Real + right.Real, left.Imaginary + right.Imaginary);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Point operator -(in Point left, in Point right) =>
            new(left.Real - right.Real, left.Imaginary - right.Imaginary);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Point operator *(in Point left, T right) => new(left.Real * right, left.Imaginary * right);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Point operator *(in Point left, in Point right) => new(
            (left.Real * right.Real) - (left.Imaginary * right.Imaginary),
            T.MultiplyAdd(left.Real, right.Imaginary, left.Imaginary * right.Real));

        /// <summary>this + j·other.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Point PlusJ(in Point other) => new(Real - other.Imaginary, Imaginary + other.Real);

        /// <summary>this − j·other.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Point MinusJ(in Point other) => new(Real + other.Imaginary, Imaginary - other.Real);
    }
}
