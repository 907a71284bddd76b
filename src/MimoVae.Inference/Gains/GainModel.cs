namespace MimoVae.Inference;

/// <summary>What is assumed about one capture's gains. A looser model has to earn its extra parameters.</summary>
internal enum GainModel
{
    /// <summary>The prior, with its scale fitted to the capture.</summary>
    Prior,

    /// <summary>Independent zero-mean users, each with a power of its own.</summary>
    Independent,

    /// <summary>Any covariance: stochastic maximum likelihood, with a small charge for <see cref="ExcessPower"/>.</summary>
    Free,
}
