namespace MimoVae.Inference;

/// <summary>
/// Tells coloured noise from white by the spread of its covariance's eigenvalues. For white noise in d dimensions, measured on
/// M snapshots, they have a relative variance of d/M.
/// </summary>
internal static class NoiseColour
{
    /// <summary>M times that variance has a standard deviation of √2. This is four of those.</summary>
    private const double Margin = 5.7;

    /// <summary>The eigenvalues' relative variance, from the covariance's squared Frobenius norm and its trace.</summary>
    public static double Variance(double squaredNorm, double trace, double dimensions) => (dimensions * squaredNorm / (trace * trace)) - 1;

    /// <summary>Whether that variance is more than chance gives.</summary>
    public static bool Exceeds(double squaredNorm, double trace, double dimensions, double snapshots) =>
        Variance(squaredNorm, trace, dimensions) > (dimensions + Margin) / snapshots;
}
