using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Lanes = System.Numerics.Vector<double>;

namespace MimoVae.Subspace;

/// <summary>
/// On a uniform line the power of any number of beams is one trigonometric polynomial, c₀ + 2·Re Σ cₗ·zˡ with
/// z = exp(−j·2π·spacing·ux). Horner's rule evaluates it for many directions at once.
/// </summary>
internal sealed class LineBeamPower : BeamPower
{
    /// <summary>The directions that one recurrence of phasors serves, before its rounding could matter.</summary>
    private const int Block = 256;

    /// <summary>The packs of directions that are evaluated side by side, so that no step waits for the one before it.</summary>
    private const int Group = 4;

    private readonly double _spacing;
    private readonly ArraySegment<double> _coefficients;

    public LineBeamPower(PackedMatrix beams, double spacing)
    {
        _spacing = spacing;
        _coefficients = Scratch.Take(2 * beams.Rows);
        using Scratch.Scope scope = Scratch.Open();
        ReadOnlySpan<Pack> sums = Autocorrelations(beams);
        Span<Complex> coefficients = MemoryMarshal.Cast<double, Complex>(_coefficients.AsSpan());
        for (int lag = 0; lag < coefficients.Length; lag++)
        {
            coefficients[lag] = sums.At(lag);
        }
    }

    /// <summary>c₀ to c_(N−1): the beams' summed autocorrelations.</summary>
    public ReadOnlySpan<Complex> Coefficients => MemoryMarshal.Cast<double, Complex>(_coefficients.AsSpan());

    public override void Evaluate(in Grid grid, Span<double> power)
    {
        for (int first = 0; first < grid.Ux.Count; first += Block)
        {
            using Scratch.Scope scope = Scratch.Open();
            int length = Math.Min(Block, grid.Ux.Count - first);
            int packs = (Pack.CountFor(length) + Group - 1) / Group * Group;
            Span<Pack> phasors = Scratch.Take<Pack>(packs);
            Span<Lanes> sums = Scratch.Take<Lanes>(packs);
            grid.Ux.Phasors(_spacing, first, phasors);
            for (int i = 0; i < packs; i += Group)
            {
                Horner(Coefficients, phasors.Slice(i, Group), sums.Slice(i, Group));
            }

            MemoryMarshal.Cast<Lanes, double>(sums)[..length].CopyTo(power[first..]);
        }
    }

    /// <summary>cₗ = Σ b*ₙ₊ₗ·bₙ over the elements n of every beam b, with a lag in each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Span<Pack> Autocorrelations(PackedMatrix beams)
    {
        Span<Pack> sums = Scratch.Take<Pack>(Pack.CountFor(beams.Rows));

        // A beam's parts, each in one run and followed by zeros, so that a pack can be loaded from any element on.
        Span<Lanes> real = Scratch.Take<Lanes>(sums.Length + 1);
        Span<Lanes> imaginary = Scratch.Take<Lanes>(sums.Length + 1);
        for (int k = 0; k < beams.Columns; k++)
        {
            ReadOnlySpan<Pack> beam = beams.Column(k);
            for (int i = 0; i < sums.Length; i++)
            {
                real[i] = beam[i].Real;
                imaginary[i] = beam[i].Imaginary;
            }

            for (int i = 0; i < sums.Length; i++)
            {
                sums[i] += Correlate(real, imaginary, i * Pack.Width, beams.Rows);
            }
        }

        return sums;
    }

    /// <summary>One beam's autocorrelations at a pack of lags from the given one on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Pack Correlate(ReadOnlySpan<Lanes> real, ReadOnlySpan<Lanes> imaginary, int lag, int elements)
    {
        Debug.Assert(real.Length == imaginary.Length && real.Length * Pack.Width >= elements + Pack.Width, "Zeros follow the beam.");
        ref double x = ref MemoryMarshal.GetReference(MemoryMarshal.Cast<Lanes, double>(real));
        ref double y = ref MemoryMarshal.GetReference(MemoryMarshal.Cast<Lanes, double>(imaginary));
        Pack sum = default;
        for (int n = 0; n < elements - lag; n++)
        {
            var later = new Pack(Vector.LoadUnsafe(ref x, (nuint)(n + lag)), Vector.LoadUnsafe(ref y, (nuint)(n + lag)));
            sum += later.Conjugate * Pack.Of(new Complex(Unsafe.Add(ref x, n), Unsafe.Add(ref y, n)));
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Horner(ReadOnlySpan<Complex> coefficients, ReadOnlySpan<Pack> phasors, Span<Lanes> power)
    {
        Pack z0 = phasors[0];
        Pack z1 = phasors[1];
        Pack z2 = phasors[2];
        Pack z3 = phasors[3];
        Pack sum0 = default;
        Pack sum1 = default;
        Pack sum2 = default;
        Pack sum3 = default;
        for (int lag = coefficients.Length - 1; lag >= 0; lag--)
        {
            Pack coefficient = Pack.Of(coefficients[lag]);
            sum0 = coefficient.Plus(z0, sum0);
            sum1 = coefficient.Plus(z1, sum1);
            sum2 = coefficient.Plus(z2, sum2);
            sum3 = coefficient.Plus(z3, sum3);
        }

        // The sums hold c₀, which must count once and not twice.
        var constant = new Lanes(coefficients[0].Real);
        power[0] = (sum0.Real * 2) - constant;
        power[1] = (sum1.Real * 2) - constant;
        power[2] = (sum2.Real * 2) - constant;
        power[3] = (sum3.Real * 2) - constant;
    }
}
