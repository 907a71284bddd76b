namespace MimoVae.Subspace;

/// <summary>The rule that counts sources from a covariance's eigenvalues (Wax and Kailath, 1985).</summary>
public enum CountCriterion
{
    /// <summary>Minimum description length. It is right for long captures, and tends to miss weak sources in short ones.</summary>
    Mdl = 0,

    /// <summary>Akaike's criterion. It finds weaker sources, and sometimes one too many.</summary>
    Aic = 1,
}
