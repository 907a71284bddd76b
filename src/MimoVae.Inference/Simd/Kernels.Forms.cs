using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace MimoVae.Inference;

// The quadratic forms of a covariance, for many beams at once.
internal abstract partial class Kernels
{
    /// <summary>Writes S = Re R + Im R. Re R is symmetric and Im R antisymmetric, so R = ((1 + j)·S + (1 − j)·Sᵀ)/2.</summary>
    public abstract void Pack(in ComplexRows hermitian, FloatRows packed);

    /// <summary>xᴴRx for each column x, which is Re z − Im z with z = xᴴSx.</summary>
    /// <param name="x">The vectors, in the columns.</param>
    /// <param name="steered">S·x.</param>
    /// <param name="result">An entry for each column.</param>
    public abstract void PackedForm(in ComplexRows x, in ComplexRows steered, Span<float> result);

    /// <summary>
    /// One axis's rows of <see cref="BeamCovariance"/> for a strip of cells, from their beams x and ramp beams y. The cross form
    /// yᴴRx is ((1 + j)·yᴴSx + (1 − j)·conj(xᴴSy))/2.
    /// </summary>
    /// <param name="strip">One of <see cref="BeamStrips"/>.</param>
    /// <param name="steered">S times the strip.</param>
    /// <param name="axis">The axis.</param>
    /// <param name="firstCell">The strip's first cell.</param>
    /// <param name="forms">The result.</param>
    public abstract void PackedForms(in ComplexRows strip, in ComplexRows steered, int axis, int firstCell, FloatRows forms);

    /// <summary>Writes matrix − Σₖ left[k]·right[k]ᴴ, and returns its squared Frobenius norm.</summary>
    public abstract double SubtractProducts(in ComplexRows matrix, in ComplexRows left, in ComplexRows right, in ComplexRows result);
}

internal sealed unsafe partial class Kernels<T>
{
    [MethodImpl(Loop)]
    public override void Pack(in ComplexRows hermitian, FloatRows packed)
    {
        Debug.Assert(packed.Rows == hermitian.Rows && packed.Columns == hermitian.Columns);
        int columns = hermitian.Columns;
        for (int row = 0; row < hermitian.Rows; row++)
        {
            float* source = hermitian.Pointer(row);
            float* target = packed.Pointer(row);
            for (int n = 0; n < columns; n += T.Count)
            {
                (T.Load(source + n) + T.Load(source + columns + n)).Store(target + n);
            }
        }
    }

    [MethodImpl(Loop)]
    public override void PackedForm(in ComplexRows x, in ComplexRows steered, Span<float> result)
    {
        Debug.Assert(x.Rows == steered.Rows && x.Columns == steered.Columns && result.Length == x.Columns);
        nint columns = x.Columns;
        Span<T> sums = AsLanes(result);
        for (int i = 0; i < sums.Length; i++)
        {
            T byReal = default;
            T byImaginary = default;
            float* vector = x.Data + (i * T.Count);
            float* product = steered.Data + (i * T.Count);
            for (int n = 0; n < x.Rows; n++, vector += 2 * columns, product += 2 * columns)
            {
                T real = T.Load(product);
                T imaginary = T.Load(product + columns);
                byReal = T.MultiplyAdd(T.Load(vector), real - imaginary, byReal);
                byImaginary = T.MultiplyAdd(T.Load(vector + columns), real + imaginary, byImaginary);
            }

            sums[i] = byReal + byImaginary;
        }
    }

    [MethodImpl(Loop)]
    public override void PackedForms(in ComplexRows strip, in ComplexRows steered, int axis, int firstCell, FloatRows forms)
    {
        Debug.Assert(steered.Rows == strip.Rows && steered.Columns == strip.Columns && firstCell + BeamStrips.Cells <= forms.Columns);
        nint columns = strip.Columns;
        nint toRamp = BeamStrips.ColumnOfRamps(axis);
        for (int cell = 0; cell < BeamStrips.Cells; cell += T.Count)
        {
            T xForm = default;
            T yForm = default;

            // These are the parts of (1 + j)·yᴴSx + conj((1 + j)·xᴴSy).
            T realSum = default;
            T imaginarySum = default;
            float* x = strip.Data + cell;
            float* steeredX = steered.Data + cell;
            for (int n = 0; n < strip.Rows; n++, x += 2 * columns, steeredX += 2 * columns)
            {
                float* y = x + toRamp;
                float* steeredY = steeredX + toRamp;
                T xDifference = T.Load(steeredX) - T.Load(steeredX + columns);
                T xSum = T.Load(steeredX) + T.Load(steeredX + columns);
                T yDifference = T.Load(steeredY) - T.Load(steeredY + columns);
                T ySum = T.Load(steeredY) + T.Load(steeredY + columns);
                T xReal = T.Load(x);
                T xImaginary = T.Load(x + columns);
                T yReal = T.Load(y);
                T yImaginary = T.Load(y + columns);
                xForm += T.MultiplyAdd(xReal, xDifference, xImaginary * xSum);
                yForm += T.MultiplyAdd(yReal, yDifference, yImaginary * ySum);
                realSum += T.MultiplyAdd(yReal, xDifference, yImaginary * xSum) + T.MultiplyAdd(xReal, yDifference, xImaginary * ySum);
                imaginarySum += T.MultiplyAdd(yReal, xSum, xImaginary * yDifference) - T.MultiplyAdd(xReal, ySum, yImaginary * xDifference);
            }

            xForm.Store(forms.Pointer(BeamCovariance.PowerRow) + firstCell + cell);
            yForm.Store(forms.Pointer(BeamCovariance.RampPowerRow(axis)) + firstCell + cell);
            (realSum * T.All(0.5f)).Store(forms.Pointer(BeamCovariance.CrossRealRow(axis)) + firstCell + cell);
            (imaginarySum * T.All(0.5f)).Store(forms.Pointer(BeamCovariance.CrossImaginaryRow(axis)) + firstCell + cell);
        }
    }

    [MethodImpl(Loop)]
    public override double SubtractProducts(in ComplexRows matrix, in ComplexRows left, in ComplexRows right, in ComplexRows result)
    {
        Debug.Assert(left.Rows == right.Rows && result.Rows == matrix.Rows && matrix.Rows <= left.Columns);
        Debug.Assert(left.Columns == matrix.Columns && right.Columns == matrix.Columns && result.Columns == matrix.Columns);
        nint columns = matrix.Columns;
        T squares = default;
        for (int row = 0; row < matrix.Rows; row++)
        {
            float* source = matrix.Pointer(row);
            float* target = result.Pointer(row);
            for (nint n = 0; n < columns; n += T.Count)
            {
                T realProduct = default;
                T plus = T.Load(source + columns + n);
                T minus = default;
                float* x = left.Data + row;
                float* y = right.Data + n;
                for (int k = left.Rows; k > 0; k--, x += 2 * columns, y += 2 * columns)
                {
                    realProduct += T.MultiplyAdd(T.All(*x), T.Load(y), T.All(x[columns]) * T.Load(y + columns));
                    plus = T.MultiplyAdd(T.All(*x), T.Load(y + columns), plus);
                    minus = T.MultiplyAdd(T.All(x[columns]), T.Load(y), minus);
                }

                T real = T.Load(source + n) - realProduct;
                T imaginary = plus - minus;
                real.Store(target + n);
                imaginary.Store(target + columns + n);
                squares += T.MultiplyAdd(real, real, imaginary * imaginary);
            }
        }

        return T.Sum(squares);
    }
}
