namespace MimoVae.Inference;

/// <summary>
/// The grid's beams with nulls on a fit's sources, each scaled to unit norm. They search what lies outside the sources' span.
/// Call <see cref="PutNullsOn"/> first.
/// </summary>
internal sealed class FreeBeams(BeamTables tables, int mostSources, Kernels kernels)
{
    private readonly Beamformer _beamformer = new(tables, mostSources, kernels);
    private readonly BeamForms _forms = BeamForms.For(tables, kernels);

    /// <summary>Some vectors steered to every cell: a row for each vector, and a column for each cell.</summary>
    private readonly ComplexRows _steered = new(mostSources, tables.Columns);

    /// <summary>aᴴA·(AᴴA)⁻¹, shaped alike.</summary>
    private readonly ComplexRows _projected = new(mostSources, tables.Columns);

    /// <summary>aᴴA·(AᴴA)⁻¹·Aᴴa: the part of each beam's norm that the nulls take.</summary>
    private readonly FloatRows _nulledNorms = new(1, tables.Columns);
    private readonly FloatRows _powers = new(1, tables.Columns);
    private readonly float[] _strongest = new float[mostSources];

    public void PutNullsOn(Fit fit)
    {
        ComplexRows steered = _steered.Take(fit.Moments.Sources);
        ComplexRows projected = _projected.Take(fit.Moments.Sources);
        _beamformer.Steer(fit.Moments.Steering, steered);
        kernels.Combine(steered, fit.LeastSquares.InverseGram, projected);
        kernels.SumOfProducts(projected, steered, _nulledNorms[0]);
    }

    /// <summary>The most power that a beam hears of a covariance which lies outside the sources' span.</summary>
    public float StrongestIn(in ComplexRows covariance)
    {
        _forms.Compute(covariance, withRamps: false, _powers);
        return Strongest();
    }

    /// <summary>The same for each of some vectors. The result holds until the next call.</summary>
    public ReadOnlySpan<float> StrongestOfEach(in ComplexRows vectors)
    {
        ComplexRows steered = _steered.Take(vectors.Rows);
        _beamformer.Steer(vectors, steered);
        for (int k = 0; k < vectors.Rows; k++)
        {
            kernels.SumOfProducts(steered.Slice(k, 1), steered.Slice(k, 1), _powers[0]);
            _strongest[k] = Strongest();
        }

        return _strongest.AsSpan(0, vectors.Rows);
    }

    private float Strongest() => kernels.DivideByFreeNorms(_powers[0], tables.Norms, _nulledNorms[0], ResidualScan.LeastFreeShare);
}
