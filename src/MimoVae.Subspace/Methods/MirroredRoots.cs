using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MathNet.Numerics;
using Lanes = System.Numerics.Vector<double>;

namespace MimoVae.Subspace;

/// <summary>
/// The roots of Σ cₗ·zˡ, l = −L…L with c₋ₗ = cₗ*, which is not negative on the unit circle. They come in pairs z and 1/z*, so
/// Aberth's iteration needs to move only the inner ones: O(L²) work a sweep, where a companion matrix takes O(L³).
/// Each SIMD lane moves a root of its own.
/// </summary>
internal readonly ref struct MirroredRoots
{
    private const int Sweeps = 300;

    /// <summary>Highest coefficients below this share of c₀ are dropped, since they only add roots at zero.</summary>
    private const double NegligibleShare = 1e-10;

    /// <summary>Without noise a pair meets on the circle, where rounding could split it sideways. This lift keeps it radial.</summary>
    private const double Lift = 1e-13;

    /// <summary>Turns the first guesses off the axes, on which a symmetric polynomial would hold them.</summary>
    private const double StartPhase = 0.4;

    private const double SettledSquaredStep = 1e-20;

    /// <summary>Added to a squared distance, so that a root's distance of zero from itself repels it by nothing.</summary>
    private const double Tiny = 1e-200;

    /// <summary>The coefficients of z⁰ to z²ᴸ over c₀, and a zero that makes their number even.</summary>
    private readonly Span<Complex> _polynomial;
    private readonly Span<Complex> _roots;
    private readonly Span<Complex> _mirrors;

    private MirroredRoots(ReadOnlySpan<Complex> coefficients)
    {
        int count = coefficients.Length - 1;
        _polynomial = Scratch.Take<Complex>((2 * count) + 2);
        _polynomial[count] = 1 + Lift;
        for (int lag = 1; lag <= count; lag++)
        {
            _polynomial[count + lag] = coefficients[lag] / coefficients[0].Real;
            _polynomial[count - lag] = Complex.Conjugate(_polynomial[count + lag]);
        }

        _roots = Scratch.Take<Complex>(count);
        _mirrors = Scratch.Take<Complex>(count);
        double radius = Math.Min(Math.Pow(_polynomial[0].Magnitude, 1.0 / count), 1 - (0.5 / count));
        Complex guess = Complex.FromPolarCoordinates(radius, StartPhase);
        Complex turn = Complex.FromPolarCoordinates(1, Math.Tau / count);
        for (int i = 0; i < count; i++)
        {
            Place(i, guess);
            guess *= turn;
        }
    }

    /// <summary>The roots inside the unit circle, from c₀ to c_L. They are in the <see cref="Scratch"/>.</summary>
    public static Span<Complex> Inside(ReadOnlySpan<Complex> coefficients)
    {
        int count = coefficients.Length - 1;
        while (count > 0 && !(coefficients[count].Magnitude > NegligibleShare * coefficients[0].Real))
        {
            count--;
        }

        return count == 0 ? [] : new MirroredRoots(coefficients[..(count + 1)]).Settle();
    }

    private static Complex Mirror(Complex z) => z * (1 / z.MagnitudeSquared());

    /// <summary>1/z*.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Pack Mirror(Pack z) => z * (Lanes.One / (z.SquaredMagnitude + new Lanes(Tiny)));

    private Span<Complex> Settle()
    {
        Span<int> moving = MemoryMarshal.Cast<double, int>(Scratch.Take(_roots.Length).AsSpan())[.._roots.Length];
        for (int i = 0; i < moving.Length; i++)
        {
            moving[i] = i;
        }

        Span<Pack> lanes = Scratch.Take<Pack>(1);
        for (int sweep = 0; sweep < Sweeps && !moving.IsEmpty; sweep++)
        {
            moving = moving[..Sweep(moving, lanes)];
        }

        return _roots;
    }

    /// <summary>Moves each of the listed roots once. Those that have not settled are listed first, and their number is returned.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Sweep(Span<int> moving, Span<Pack> lanes)
    {
        int unsettled = 0;
        for (int first = 0; first < moving.Length; first += Pack.Width)
        {
            int count = Math.Min(Pack.Width, moving.Length - first);
            for (int lane = 0; lane < Pack.Width; lane++)
            {
                lanes.Set(lane, _roots[moving[first + Math.Min(lane, count - 1)]]);
            }

            lanes[0] = Step(lanes[0]);
            for (int lane = 0; lane < count; lane++)
            {
                int index = moving[first + lane];
                Complex step = lanes.At(lane);
                Place(index, _roots[index] - step);
                moving[unsettled] = index;
                unsettled += step.MagnitudeSquared() > SettledSquaredStep ? 1 : 0;
            }
        }

        return unsettled;
    }

    /// <summary>Stores whichever of z and its mirror image is inside the circle as the root, unless z is not finite.</summary>
    private void Place(int index, Complex z)
    {
        if (Complex.IsFinite(z))
        {
            bool isOutside = z.MagnitudeSquared() > 1;
            Complex mirror = Mirror(z);
            _roots[index] = isOutside ? mirror : z;
            _mirrors[index] = isOutside ? z : mirror;
        }
    }

    /// <summary>Aberth's step p / (p′ − p·Σ 1/(z − r)), where r runs over all the other roots.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Pack Step(Pack z)
    {
        // p(z) = E(z²) + z·O(z²). Horner's rule runs on the even and the odd part side by side.
        Pack square = z * z;
        Pack even = default;
        Pack odd = default;
        Pack evenSlope = default;
        Pack oddSlope = default;
        ReadOnlySpan<Complex> polynomial = _polynomial;
        for (int power = polynomial.Length - 1; power > 0; power -= 2)
        {
            evenSlope = even.Plus(square, evenSlope);
            oddSlope = odd.Plus(square, oddSlope);
            even = Pack.Of(polynomial[power - 1]).Plus(square, even);
            odd = Pack.Of(polynomial[power]).Plus(square, odd);
        }

        Pack value = even.Plus(z, odd);
        Pack slope = odd.Plus(z + z, evenSlope.Plus(z, oddSlope));
        Pack divisor = slope - (value * Repulsion(z));
        return value * (divisor.Conjugate * (Lanes.One / divisor.SquaredMagnitude));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Pack Repulsion(Pack z)
    {
        ReadOnlySpan<Complex> roots = _roots;
        ReadOnlySpan<Complex> mirrors = _mirrors;
        Pack sum = default;
        for (int other = 0; other < roots.Length; other++)
        {
            sum += Mirror(z - Pack.Of(roots[other])) + Mirror(z - Pack.Of(mirrors[other]));
        }

        return sum.Conjugate;
    }
}
