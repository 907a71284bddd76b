namespace MimoVae.Inference;

/// <summary>
/// The forms of a uniform line. There conj(aᵢ)·aⱼ is a_{j−i}, so each form is a Fourier series of weighted sums along R's
/// diagonals, which takes N steps for each cell. The elements' gains g are first moved into the covariance.
/// </summary>
internal sealed class LagForms(BeamTables tables, Kernels kernels) : BeamForms
{
    private readonly LagBuffers _buffers = new(tables.Ramp(axis: 0));
    private readonly StagedBeamformer? _stages = tables.Stages is { } stages ? new(stages, kernels) : null;
    private readonly ComplexRows? _firstHalf = tables.Stages is null ? tables.MirroredHalf : null;

    /// <summary>conj(gᵢ)·R[i, j]·gⱼ; empty if the elements have no gains.</summary>
    private readonly ComplexRows _withGains = new(tables.Gains is null ? 0 : tables.Beams.Rows, tables.Beams.Rows);

    /// <summary>One form's series at every cell, whose real part is the form.</summary>
    private readonly ComplexRows _series = new(1, tables.Columns);

    public override bool ReadsLowerTriangle => false;

    public override void Compute(in ComplexRows covariance, bool withRamps, FloatRows forms)
    {
        if (tables.Gains is null)
        {
            kernels.SumLags(covariance, _buffers);
        }
        else
        {
            kernels.MultiplyEntries(covariance, tables.GainProducts, _withGains);
            kernels.SumLags(_withGains, _buffers);
        }

        int count = withRamps ? LagBuffers.Forms : 1;
        if (_firstHalf is { } firstHalf)
        {
            kernels.SumMirroredSeries(_buffers, firstHalf, count, forms);
            return;
        }

        if (_stages is null)
        {
            kernels.SumSeries(_buffers, tables.PlaneWaves, count, forms);
            return;
        }

        int elements = covariance.Rows;
        for (int form = 0; form < count; form++)
        {
            ReadOnlySpan<float> coefficients = _buffers.Coefficients[form];
            _stages.Transform(coefficients[..elements], coefficients.Slice(elements, elements), _series);
            _series.Real(0).CopyTo(forms[form]);
        }
    }
}
