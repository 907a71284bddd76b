namespace MimoVae.Inference;

/// <summary>
/// <see cref="BeamCovariance{T}"/> for an ideal uniform line, in N² steps in place of N³: there conj(aᵢ)·aⱼ is a_{j−i}, so
/// each form is a Fourier series of weighted sums along R's diagonals.
/// </summary>
internal sealed unsafe class LagSums<T>
    where T : unmanaged, ILanes<T>
{
    private readonly BeamTables _tables;
    private readonly CaptureCovariance<T> _capture;
    private readonly FloatRows _weights, _coefficients;

    public LagSums(BeamTables tables, CaptureCovariance<T> capture)
    {
        (_tables, _capture) = (tables, capture);
        _weights = new(4, capture.Elements, margin: FloatRows.Alignment);
        _coefficients = new(4 * 2, capture.Elements);
        double[] ramp = tables.Ramp(0);
        for (int n = 0; n < ramp.Length; n++)
        {
            (IsElement[n], Ramp[n]) = (1, (float)ramp[n]);
            (Multiplicity[n], RampGap[n]) = (n == 0 ? 1 : 2, (float)(ramp[n] - ramp[0]));
        }
    }

    private float* IsElement => _weights[0];

    private float* Ramp => _weights[1];

    /// <summary>Each lag but the first stands for its mirror image too.</summary>
    private float* Multiplicity => _weights[2];

    /// <summary>The ramp's rise over each lag.</summary>
    private float* RampGap => _weights[3];

    /// <summary>Writes aᴴRa and, on request, Re bᴴRa, Im bᴴRa and bᴴRb to the rows of <paramref name="results"/>.</summary>
    public void Compute(FloatRows results, bool ramps)
    {
        for (int lag = 0; lag < _capture.Elements; lag += T.Count)
        {
            SumLags(lag);
        }

        // The table's row n is the real parts and then the imaginary parts of a_n, so they are two taps.
        int* taps = stackalloc int[] { 0, _tables.Columns };
        ProductKernel<T>.Multiply(new()
        {
            Left = _coefficients.Data,
            LeftRowStride = 2 * _coefficients.Stride,
            LeftDepthStride = 1,
            Right = _tables.Beams.Data,
            RightStride = 2 * _tables.Columns,
            Taps = taps,
            TapCount = 2,
            Result = results.Data,
            ResultStride = results.Stride,
            Rows = ramps ? 4 : 1,
            Depth = _capture.Elements,
            Columns = _tables.Columns,
        });
    }

    private void SumLags(int lag)
    {
        // sₚ = Σᵢ rampᵢᵖ · R[i, i + lag]. A vector that runs off a row's end is cut by the mask.
        T real0 = default, real1 = default, real2 = default, imaginary0 = default, imaginary1 = default, imaginary2 = default;
        int elements = _capture.Elements;
        nint columns = _capture.Matrix.Columns;
        float* entry = _capture.Matrix.Data + lag, inside = IsElement + lag, ramps = Ramp;
        for (int i = 0; i < elements - lag; i++, entry += (2 * columns) + 1)
        {
            T mask = T.Load(inside + i), ramp = T.All(ramps[i]), square = ramp * ramp;
            T real = T.Load(entry) * mask, imaginary = T.Load(entry + columns) * mask;
            real0 += real;
            imaginary0 += imaginary;
            real1 = T.MultiplyAdd(real, ramp, real1);
            imaginary1 = T.MultiplyAdd(imaginary, ramp, imaginary1);
            real2 = T.MultiplyAdd(real, square, real2);
            imaginary2 = T.MultiplyAdd(imaginary, square, imaginary2);
        }

        // With δ the ramp's rise: aᴴRa has s₀, Re bᴴRa has s₁ + δ·s₀/2, Im bᴴRa has j·δ·s₀/2, and bᴴRb has s₂ + δ·s₁.
        T twice = T.Load(Multiplicity + lag), gap = T.Load(RampGap + lag), half = gap * T.All(0.5f);
        Store(0, lag, twice * real0, twice * imaginary0);
        Store(1, lag, twice * T.MultiplyAdd(half, real0, real1), twice * T.MultiplyAdd(half, imaginary0, imaginary1));
        Store(2, lag, default(T) - (gap * imaginary0), gap * real0);
        Store(3, lag, twice * T.MultiplyAdd(gap, real1, real2), twice * T.MultiplyAdd(gap, imaginary1, imaginary2));
    }

    /// <summary>Stores c so that the product gives Re Σ c·a.</summary>
    private void Store(int form, int lag, T real, T imaginary)
    {
        float* row = _coefficients[2 * form];
        int elements = _capture.Elements;
        if (lag + T.Count <= elements)
        {
            real.Store(row + lag);
            (default(T) - imaginary).Store(row + elements + lag);
            return;
        }

        for (int i = 0; i < elements - lag; i++)
        {
            (row[lag + i], row[elements + lag + i]) = (((float*)&real)[i], -((float*)&imaginary)[i]);
        }
    }
}
