namespace MimoVae.Inference;

/// <summary>What is known of one of the <see cref="Signatures"/>. Powers are in units of the noise in one of its entries.</summary>
/// <param name="Energy">‖x‖².</param>
/// <param name="IsFaint">Whether uneven noise could be as strong.</param>
/// <param name="ErrorScale">The energy of the sources in it, which a response error is a share of.</param>
/// <param name="Misfit">The energy that the fitted plane waves leave.</param>
internal readonly record struct Signature(double Energy, bool IsFaint, double ErrorScale, double Misfit)
{
    /// <summary>The variance of an entry's error, for response errors that have this power relative to the response.</summary>
    public double ErrorVariance(double mismatch, int elements) => 1 + (mismatch * ErrorScale / elements);
}
