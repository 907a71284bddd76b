namespace MimoVae.Inference;

/// <summary>
/// The forms of an array whose baselines repeat, such as a rectangle. The pairs of elements with one baseline are added up
/// first, so that each cell takes a step for each baseline and not for each pair.
/// </summary>
internal sealed class BaselineForms(BaselineTables tables, Kernels kernels) : BeamForms
{
    /// <summary>A row for each baseline, laid out like a row of <see cref="BaselineTables.Weights"/>.</summary>
    private readonly FloatRows _sums = new(tables.Phasors.Rows, FloatRows.Alignment);
    private readonly ComplexRows _terms = new(BaselineTables.MostForms, tables.Phasors.Columns);

    public override void Compute(in ComplexRows covariance, bool withRamps, FloatRows forms)
    {
        kernels.SumPairs(covariance, tables, _sums);
        kernels.SumBaselines(_sums, tables, _terms.Take(withRamps ? forms.Rows : 1), forms);
    }
}
