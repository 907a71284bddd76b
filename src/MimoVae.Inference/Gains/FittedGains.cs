namespace MimoVae.Inference;

/// <summary>A gain model fitted to one capture at given directions. <see cref="GainFit"/> writes it.</summary>
internal sealed class FittedGains(int mostSources)
{
    public RelativePrior Prior { get; } = new(mostSources);

    public Posterior Posterior { get; } = new(mostSources);

    /// <summary>
    /// Noise over signal power, as the fit would have tried next: for each independent source, or in the first entry for the
    /// prior as a whole. A fit at nearby directions starts from these.
    /// </summary>
    public double[] Ratios { get; } = new double[mostSources];
}
