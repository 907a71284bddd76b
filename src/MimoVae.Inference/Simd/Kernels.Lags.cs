using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace MimoVae.Inference;

// The beams of a uniform line, in N² steps in place of N³.
internal abstract partial class Kernels
{
    /// <summary>Writes the Fourier coefficients of the four forms into the buffers, from weighted sums along R's diagonals.</summary>
    public abstract void SumLags(in ComplexRows covariance, LagBuffers buffers);

    /// <summary>Evaluates the first few of those series at every cell.</summary>
    /// <param name="buffers">The coefficients.</param>
    /// <param name="beams">Row n holds element n's plane wave for every cell.</param>
    /// <param name="forms">1 or 4.</param>
    /// <param name="results">A row for each form.</param>
    public abstract void SumSeries(LagBuffers buffers, in ComplexRows beams, int forms, FloatRows results);

    /// <summary>The same from half of the table, in half the time. See <see cref="BeamTables.MirroredHalf"/>.</summary>
    public abstract void SumMirroredSeries(LagBuffers buffers, in ComplexRows firstHalf, int forms, FloatRows results);
}

internal sealed unsafe partial class Kernels<T>
{
    public override void SumLags(in ComplexRows covariance, LagBuffers buffers)
    {
        Debug.Assert(buffers.Ramp.Columns == covariance.Columns);
        for (int lag = 0; lag < covariance.Rows; lag += T.Count)
        {
            SumLags(covariance, buffers, lag);
        }
    }

    public override void SumSeries(LagBuffers buffers, in ComplexRows beams, int forms, FloatRows results)
    {
        Debug.Assert(2 * beams.Rows <= buffers.Coefficients.Columns);
        Debug.Assert(forms <= LagBuffers.Forms && forms <= results.Rows && results.Columns == beams.Columns);

        // The table's row n is the real parts and then the imaginary parts of aₙ, so they are two taps.
        int* taps = stackalloc int[] { 0, beams.Columns };
        ProductKernel<T>.Multiply(new()
        {
            Left = buffers.Coefficients.Data,
            LeftRowStride = buffers.Coefficients.Stride,
            LeftDepthStride = 1,
            Right = beams.Data,
            RightStride = 2 * beams.Columns,
            Taps = taps,
            TapCount = 2,
            Result = results.Data,
            ResultStride = results.Stride,
            Rows = forms,
            Depth = beams.Rows,
            Columns = beams.Columns,
        });
    }

    public override void SumMirroredSeries(LagBuffers buffers, in ComplexRows firstHalf, int forms, FloatRows results)
    {
        Debug.Assert(forms <= LagBuffers.Forms && forms <= results.Rows && results.Columns == 2 * firstHalf.Columns);

        int half = firstHalf.Columns;
        var product = new Product
        {
            Left = buffers.Coefficients.Data,
            LeftRowStride = buffers.Coefficients.Stride,
            LeftDepthStride = 1,
            Right = firstHalf.Data,
            RightStride = 2 * half,
            Result = _partProducts.Data,
            ResultStride = 2 * half,
            Rows = forms,
            Depth = firstHalf.Rows,
            Columns = half,
        };
        ProductKernel<T>.Multiply(product);
        product.Left += firstHalf.Rows;
        product.Right += half;
        product.Result += half;
        ProductKernel<T>.Multiply(product);

        for (int form = 0; form < forms; form++)
        {
            float* cosines = _partProducts.Data + (2 * half * form);
            JoinTerms(cosines, sines: cosines + half, half, lastCell: results.Columns - 1, results.Pointer(form));
        }
    }

    /// <summary>Writes the coefficients of one vector of lags, from sₚ = Σᵢ rampᵢᵖ · R[i, i + lag].</summary>
    [MethodImpl(Loop)]
    private static void SumLags(in ComplexRows covariance, LagBuffers buffers, int lag)
    {
        Debug.Assert(lag < covariance.Rows && buffers.IsElement.Margin >= T.Count);
        T real0 = default;
        T real1 = default;
        T real2 = default;
        T imaginary0 = default;
        T imaginary1 = default;
        T imaginary2 = default;
        int elements = covariance.Rows;
        nint columns = covariance.Columns;
        float* entry = covariance.Data + lag;
        float* isElement = buffers.IsElement.Data + lag;
        float* ramps = buffers.Ramp.Data;
        for (int i = 0; i < elements - lag; i++, entry += (2 * columns) + 1)
        {
            // The mask cuts a vector that runs off the row's end.
            T mask = T.Load(isElement + i);
            T real = T.Load(entry) * mask;
            T imaginary = T.Load(entry + columns) * mask;
            T ramp = T.All(ramps[i]);
            T square = ramp * ramp;
            real0 += real;
            imaginary0 += imaginary;
            real1 = T.MultiplyAdd(real, ramp, real1);
            imaginary1 = T.MultiplyAdd(imaginary, ramp, imaginary1);
            real2 = T.MultiplyAdd(real, square, real2);
            imaginary2 = T.MultiplyAdd(imaginary, square, imaginary2);
        }

        // aᴴRa has s₀, Re bᴴRa has s₁ + δ·s₀/2, Im bᴴRa has j·δ·s₀/2, and bᴴRb has s₂ + δ·s₁.
        T twice = T.Load(buffers.Multiplicity.Data + lag);
        T rise = T.Load(buffers.Rise.Data + lag);
        T half = rise * T.All(0.5f);
        StoreCoefficients(buffers, elements, form: 0, lag, twice * real0, twice * imaginary0);
        StoreCoefficients(buffers, elements, form: 1, lag, twice * T.MultiplyAdd(half, real0, real1), twice * T.MultiplyAdd(half, imaginary0, imaginary1));
        StoreCoefficients(buffers, elements, form: 2, lag, default(T) - (rise * imaginary0), rise * real0);
        StoreCoefficients(buffers, elements, form: 3, lag, twice * T.MultiplyAdd(rise, real1, real2), twice * T.MultiplyAdd(rise, imaginary1, imaginary2));
    }

    /// <summary>Stores one form's coefficients, conjugated. It is inlined, because a call would make its caller keep the sums in memory.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreCoefficients(LagBuffers buffers, int elements, int form, int lag, T real, T imaginary)
    {
        Debug.Assert(2 * elements <= buffers.Coefficients.Columns);
        float* row = buffers.Coefficients.Pointer(form) + lag;
        StoreFirst(real, elements - lag, row);
        StoreFirst(default(T) - imaginary, elements - lag, row + elements);
    }

    /// <summary>Stores at most <paramref name="count"/> lanes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreFirst(T value, int count, float* destination)
    {
        if (count >= T.Count)
        {
            value.Store(destination);
            return;
        }

        // Taking the address of the value itself would keep it out of a register.
        T inMemory = value;
        for (int i = 0; i < count; i++)
        {
            destination[i] = ((float*)&inMemory)[i];
        }
    }
}
