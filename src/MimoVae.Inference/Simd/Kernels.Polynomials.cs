using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace MimoVae.Inference;

// Polynomials whose coefficients are complex vectors.
internal abstract partial class Kernels
{
    /// <summary>Writes the vector p(t) = Σ coefficients[d]·tᵈ, and its derivative p′(t) times <paramref name="slopeOfT"/>.</summary>
    public abstract void Polynomial(in ComplexRows coefficients, float t, float slopeOfT, in ComplexRows value, in ComplexRows slope);
}

internal sealed unsafe partial class Kernels<T>
{
    [MethodImpl(Loop)]
    public override void Polynomial(in ComplexRows coefficients, float t, float slopeOfT, in ComplexRows value, in ComplexRows slope)
    {
        Debug.Assert(value.Rows == 1 && slope.Rows == 1 && value.Columns == coefficients.Columns && slope.Columns == value.Columns);

        // t is real, so the real parts and the imaginary parts after them are one row of real polynomials.
        int length = 2 * coefficients.Columns;
        T place = T.All(t);
        for (int n = 0; n < length; n += T.Count)
        {
            T sum = default;
            T derivative = default;
            for (int degree = coefficients.Rows - 1; degree >= 0; degree--)
            {
                derivative = T.MultiplyAdd(derivative, place, sum);
                sum = T.MultiplyAdd(sum, place, T.Load(coefficients.Pointer(degree) + n));
            }

            sum.Store(value.Data + n);
            (derivative * T.All(slopeOfT)).Store(slope.Data + n);
        }
    }
}
