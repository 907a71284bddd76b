using System.Numerics;

namespace MimoVae.Subspace;

/// <summary>
/// The roots of Σ cₗ·zˡ, l = −L…L with c₋ₗ = cₗ*, which is not negative on the unit circle. They come in pairs z and 1/z*, so
/// Aberth's iteration needs to move only the inner ones: O(L²) work a sweep, where a companion matrix takes O(L³).
/// </summary>
internal static class MirroredRoots
{
    private const int Sweeps = 300;

    /// <summary>Highest coefficients below this share of c₀ are dropped, since they only add roots at zero.</summary>
    private const double NegligibleShare = 1e-10;

    /// <summary>Without noise a pair meets on the circle, where rounding could split it sideways. This lift keeps it radial.</summary>
    private const double Lift = 1e-13;

    /// <summary>Turns the first guesses off the axes, on which a symmetric polynomial would hold them.</summary>
    private const double StartPhase = 0.4;

    private const double SettledSquaredStep = 1e-20;

    /// <summary>The roots inside the unit circle, from c₀ to c_L.</summary>
    public static Complex[] Inside(Complex[] coefficients)
    {
        double size = coefficients[0].Real;
        int count = Math.Max(0, Array.FindLastIndex(coefficients, value => value.Magnitude > NegligibleShare * size));
        Complex[] polynomial = [.. Enumerable.Range(-count, (2 * count) + 1).Select(lag => Coefficient(lag) / size)];
        polynomial[count] = 1 + Lift;

        double radius = Math.Min(Math.Pow(polynomial[0].Magnitude, 1.0 / count), 1 - (0.5 / count));
        IEnumerable<double> phases = Enumerable.Range(0, count).Select(i => (Math.Tau * i / count) + StartPhase);
        Complex[] roots = [.. phases.Select(phase => Complex.FromPolarCoordinates(radius, phase))];
        Complex[] mirrors = Array.ConvertAll(roots, Mirror);
        bool[] settled = new bool[count];
        for (int sweep = 0; sweep < Sweeps && settled.Contains(false); sweep++)
        {
            for (int i = 0; i < count; i++)
            {
                if (!settled[i])
                {
                    Complex step = Step(polynomial, roots, mirrors, i);
                    Complex moved = roots[i] - step;
                    settled[i] = !(NormSquared(step) > SettledSquaredStep);
                    if (Complex.IsFinite(moved))
                    {
                        roots[i] = NormSquared(moved) > 1 ? Mirror(moved) : moved;
                        mirrors[i] = Mirror(roots[i]);
                    }
                }
            }
        }

        return roots;

        Complex Coefficient(int lag) => lag < 0 ? Complex.Conjugate(coefficients[-lag]) : coefficients[lag];
    }

    private static Complex Step(Complex[] polynomial, Complex[] roots, Complex[] mirrors, int index)
    {
        Complex z = roots[index];
        Complex value = 0;
        Complex slope = 0;
        Complex repulsion = 0;
        for (int power = polynomial.Length - 1; power >= 0; power--)
        {
            slope = (slope * z) + value;
            value = (value * z) + polynomial[power];
        }

        for (int other = 0; other < roots.Length; other++)
        {
            repulsion += Reciprocal(z - mirrors[other]) + (other == index ? 0 : Reciprocal(z - roots[other]));
        }

        return value / (slope - (value * repulsion));
    }

    private static double NormSquared(Complex z) => (z.Real * z.Real) + (z.Imaginary * z.Imaginary);

    private static Complex Mirror(Complex z) => z * (1 / NormSquared(z));

    private static Complex Reciprocal(Complex z) => Complex.Conjugate(Mirror(z));
}
