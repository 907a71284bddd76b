using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Lanes = System.Numerics.Vector<double>;

namespace MimoVae.Subspace;

/// <summary>
/// Eigenvectors of a real symmetric tridiagonal matrix T of about unit size, for known eigenvalues. Solving (T − λ·I)·x = b
/// magnifies the part of b along λ's vector by about 10¹⁵. Each SIMD lane solves for an eigenvalue of its own.
/// </summary>
internal readonly ref struct InverseIteration
{
    /// <summary>
    /// The shift lies this far beside the eigenvalue, which is more than its rounding. Eigenvalues that are equal up to
    /// rounding then have their vectors magnified alike, so that something is left once the earlier ones are taken away.
    /// </summary>
    private const double ShiftOffset = 2e-15;

    private const double SmallestPivot = 1e-17;

    /// <summary>The factors of T − λ·I.</summary>
    private readonly Span<Row> _rows;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private InverseIteration(ReadOnlySpan<double> diagonal, ReadOnlySpan<double> offDiagonal, Lanes shifts)
    {
        // Gaussian elimination, which swaps a row with the next wherever that has the larger pivot.
        _rows = Scratch.Take<Row>(diagonal.Length);
        Lanes pivot = new Lanes(diagonal[0]) - shifts;
        var beside = new Lanes(offDiagonal.IsEmpty ? 0 : offDiagonal[0]);
        for (int i = 0; i < offDiagonal.Length; i++)
        {
            var below = new Lanes(offDiagonal[i]);
            Lanes nextDiagonal = new Lanes(diagonal[i + 1]) - shifts;
            var nextBeside = new Lanes(i + 1 < offDiagonal.Length ? offDiagonal[i + 1] : 0);
            ref Row row = ref _rows[i];
            Vector<long> swaps = Vector.GreaterThan(Vector.Abs(below), Vector.Abs(pivot));
            row.Swaps = swaps;
            row.InversePivot = Invert(Vector.ConditionalSelect(swaps, below, pivot));
            row.Multiplier = Vector.ConditionalSelect(swaps, pivot, below) * row.InversePivot;
            row.First = Vector.ConditionalSelect(swaps, nextDiagonal, beside);
            row.Second = Vector.ConditionalSelect(swaps, nextBeside, Lanes.Zero);
            pivot = Vector.ConditionalSelect(swaps, beside, nextDiagonal) - (row.Multiplier * row.First);
            beside = Vector.ConditionalSelect(swaps, Lanes.Zero, nextBeside) - (row.Multiplier * row.Second);
        }

        _rows[^1].InversePivot = Invert(pivot);
    }

    /// <summary>Orthonormal eigenvectors for some of the eigenvalues, as columns.</summary>
    public static PackedMatrix Vectors(ReadOnlySpan<double> diagonal, ReadOnlySpan<double> offDiagonal, ReadOnlySpan<double> eigenvalues)
    {
        PackedMatrix vectors = PackedMatrix.Zeros(diagonal.Length, eigenvalues.Length);
        for (int first = 0; first < eigenvalues.Length; first += Lanes.Count)
        {
            using Scratch.Scope scope = Scratch.Open();
            int count = Math.Min(Lanes.Count, eigenvalues.Length - first);
            Span<double> shifts = Scratch.Take(Lanes.Count);
            eigenvalues.Slice(first, count).CopyTo(shifts);
            var factors = new InverseIteration(diagonal, offDiagonal, new Lanes(shifts) + new Lanes(ShiftOffset));
            Span<Lanes> x = Start(diagonal.Length, first);

            // The last solution cleans up what taking away the earlier vectors has left.
            factors.Solve(x);
            factors.Solve(x);
            Orthonormalise(x, vectors, first, count);
            factors.Solve(x);
            Orthonormalise(x, vectors, first, count);
        }

        return vectors;
    }

    /// <summary>Fixed numbers without a pattern, so that no start is orthogonal to a vector by symmetry.</summary>
    private static Span<Lanes> Start(int size, int firstVector)
    {
        const ulong Multiplier = 6364136223846793005;
        Span<double> numbers = Scratch.Take(size * Lanes.Count);
        ulong state = (2 * (ulong)firstVector) + 1;
        foreach (ref double number in numbers)
        {
            state *= Multiplier;
            number = (long)state * (1.0 / long.MaxValue);
        }

        return MemoryMarshal.Cast<double, Lanes>(numbers);
    }

    /// <summary>Makes each lane orthonormal to all the columns before its own, and writes it to that column and back.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Orthonormalise(Span<Lanes> x, PackedMatrix vectors, int first, int count)
    {
        Span<double> numbers = MemoryMarshal.Cast<Lanes, double>(x);
        for (int lane = 0; lane < count; lane++)
        {
            Span<Pack> column = vectors.Column(first + lane);
            for (int i = 0; i < x.Length; i++)
            {
                column.Set(i, numbers[(i * Lanes.Count) + lane]);
            }

            for (int earlier = 0; earlier < first + lane; earlier++)
            {
                ReadOnlySpan<Pack> other = vectors.Column(earlier);
                column.Add(-other.Dot(column), other);
            }

            column.Scale(1 / Math.Sqrt(column.Energy()));
            for (int i = 0; i < x.Length; i++)
            {
                numbers[(i * Lanes.Count) + lane] = column.At(i).Real;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Invert(Lanes pivot)
    {
        var smallest = new Lanes(SmallestPivot);
        return Lanes.One / Vector.ConditionalSelect(Vector.LessThan(Vector.Abs(pivot), smallest), smallest, pivot);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Solve(Span<Lanes> x)
    {
        Lanes carried = x[0];
        for (int i = 0; i + 1 < x.Length; i++)
        {
            ref Row row = ref _rows[i];
            Lanes kept = Vector.ConditionalSelect(row.Swaps, x[i + 1], carried);
            carried = Vector.ConditionalSelect(row.Swaps, carried, x[i + 1]) - (row.Multiplier * kept);
            x[i] = kept;
        }

        x[^1] = carried;
        Lanes next = default;
        Lanes afterNext = default;
        for (int i = x.Length - 1; i >= 0; i--)
        {
            ref Row row = ref _rows[i];
            x[i] = (x[i] - (row.Second * afterNext) - (row.First * next)) * row.InversePivot;
            afterNext = next;
            next = x[i];
        }
    }

    /// <summary>One step of the elimination, and the row of the upper factor that it leaves: a pivot and two entries after it.</summary>
    private struct Row
    {
        public Vector<long> Swaps;
        public Lanes Multiplier;
        public Lanes InversePivot;
        public Lanes First;
        public Lanes Second;
    }
}
