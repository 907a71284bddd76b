using System.Numerics;

namespace MimoVae.Subspace;

/// <summary>
/// The roots of Σ cₗ·zˡ, l = −L…L with c₋ₗ = cₗ*, which is not negative on the unit circle. They come in pairs z and 1/z*, so
/// Aberth's iteration needs to move only the inner ones: O(L²) work a sweep, where a companion matrix takes O(L³).
/// </summary>
internal static class MirroredRoots
{
    private const int Sweeps = 300;

    /// <summary>The roots inside the unit circle, from c₀ to c_L.</summary>
    public static Complex[] Inside(Complex[] coefficients)
    {
        double size = coefficients[0].Real;
        int count = Math.Max(0, Array.FindLastIndex(coefficients, value => value.Magnitude > 1e-10 * size));
        Complex[] polynomial = [.. Enumerable.Range(-count, (2 * count) + 1).Select(lag => (lag < 0 ? Complex.Conjugate(coefficients[-lag]) : coefficients[lag]) / size)];

        // Without noise a pair meets on the circle, where rounding could split it sideways. The lift keeps it radial.
        polynomial[count] = 1 + 1e-13;
        double radius = Math.Min(Math.Pow(polynomial[0].Magnitude, 1.0 / count), 1 - (0.5 / count));
        Complex[] roots = [.. Enumerable.Range(0, count).Select(i => Complex.FromPolarCoordinates(radius, (Math.Tau * i / count) + 0.4))];
        Complex[] mirrors = Array.ConvertAll(roots, Mirror);
        bool[] settled = new bool[count];
        for (int sweep = 0; sweep < Sweeps && settled.Contains(false); sweep++)
        {
            for (int i = 0; i < count; i++)
            {
                if (!settled[i])
                {
                    Complex step = Step(polynomial, roots, mirrors, i), moved = roots[i] - step;
                    settled[i] = !(NormSquared(step) > 1e-20);
                    roots[i] = !Complex.IsFinite(moved) ? roots[i] : NormSquared(moved) > 1 ? Mirror(moved) : moved;
                    mirrors[i] = Mirror(roots[i]);
                }
            }
        }

        return roots;
    }

    private static Complex Step(Complex[] polynomial, Complex[] roots, Complex[] mirrors, int index)
    {
        Complex z = roots[index], value = 0, slope = 0, repulsion = 0;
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
