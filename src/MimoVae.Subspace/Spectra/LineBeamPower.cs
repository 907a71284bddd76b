using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Lanes = System.Numerics.Vector<double>;

namespace MimoVae.Subspace;

/// <summary>
/// On a uniform line the power of any number of beams is one trigonometric polynomial, c₀ + 2·Re Σ cₗ·zˡ with
/// z = exp(−j·2π·spacing·ux). Horner's rule evaluates it for a vector of directions at once.
/// </summary>
internal sealed class LineBeamPower : BeamPower
{
    private const int Block = 128;

    private readonly double _spacing;

    public LineBeamPower(Matrix<Complex> beams, double spacing)
    {
        int elements = beams.RowCount;
        _spacing = spacing;
        Coefficients = new Complex[elements];
        Complex[] columns = beams.AsColumnMajorArray() ?? beams.ToColumnMajorArray();
        for (int start = 0; start < columns.Length; start += elements)
        {
            ReadOnlySpan<Complex> beam = columns.AsSpan(start, elements);
            for (int lag = 0; lag < elements; lag++)
            {
                Complex sum = 0;
                for (int n = lag; n < beam.Length; n++)
                {
                    sum += Complex.Conjugate(beam[n]) * beam[n - lag];
                }

                Coefficients[lag] += sum;
            }
        }
    }

    /// <summary>c₀ to c_(N−1): the beams' summed autocorrelations.</summary>
    public Complex[] Coefficients { get; }

    public override void Evaluate(Axis ux, Axis uy, Span<double> power)
    {
        Span<double> cosines = stackalloc double[Block];
        Span<double> sines = stackalloc double[Block];
        Span<double> sums = stackalloc double[Block];
        for (int first = 0; first < ux.Count; first += Block)
        {
            int length = Math.Min(Block, ux.Count - first);
            int width = Axis.Padded(length);
            ux.Phasors(_spacing, first, cosines[..width], sines[..width]);
            Horner(Axis.InLanes(cosines[..width]), Axis.InLanes(sines[..width]), Axis.InLanes(sums[..width]));
            sums[..length].CopyTo(power[first..]);
        }
    }

    private void Horner(ReadOnlySpan<Lanes> cosines, ReadOnlySpan<Lanes> sines, Span<Lanes> real)
    {
        // The directions are the inner loop, so that no step waits for the one before it.
        Span<Lanes> imaginary = stackalloc Lanes[real.Length];
        real.Clear();
        for (int lag = Coefficients.Length - 1; lag >= 0; lag--)
        {
            Complex coefficient = Coefficients[lag] * (lag == 0 ? 1 : 2);
            Lanes addReal = new(coefficient.Real);
            Lanes addImaginary = new(coefficient.Imaginary);
            for (int i = 0; i < real.Length; i++)
            {
                Lanes x = real[i];
                Lanes y = imaginary[i];
                real[i] = (x * cosines[i]) - (y * sines[i]) + addReal;
                imaginary[i] = (x * sines[i]) + (y * cosines[i]) + addImaginary;
            }
        }
    }
}
