namespace MimoVae.Inference;

/// <summary>
/// Computes the rows of <see cref="BeamCovariance"/> from a covariance, in the fastest way that an array allows. An instance
/// belongs to one thread.
/// </summary>
internal abstract class BeamForms
{
    public static BeamForms For(BeamTables tables, Kernels kernels) => tables switch
    {
        { IsUniformLine: true } => new LagForms(tables, kernels),
        { Baselines: { } baselines } => new BaselineForms(baselines, kernels),
        _ => new DenseForms(tables, kernels),
    };

    /// <summary>Whether R's entries below the diagonal matter.</summary>
    public virtual bool ReadsLowerTriangle => true;

    /// <param name="covariance">R.</param>
    /// <param name="withRamps">Whether to write more than the first row.</param>
    /// <param name="forms">The result.</param>
    public abstract void Compute(in ComplexRows covariance, bool withRamps, FloatRows forms);
}
