namespace MimoVae.Ofdm;

/// <summary>The clustered delay line models of 3GPP TR 38.901, section 7.7.1.</summary>
public enum CdlProfile
{
    /// <summary>CDL-A: 23 clusters and no direct path.</summary>
    A = 0,

    /// <summary>CDL-B: 23 clusters and no direct path.</summary>
    B = 1,

    /// <summary>CDL-C: 24 clusters and no direct path.</summary>
    C = 2,

    /// <summary>CDL-D: a direct path and 13 clusters.</summary>
    D = 3,

    /// <summary>CDL-E: a direct path and 14 clusters.</summary>
    E = 4,
}
