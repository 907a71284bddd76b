using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>
/// The one step in which the estimators differ: telling channel from noise on the pilots. An instance belongs to one
/// thread.
/// </summary>
internal interface IDenoiser
{
    /// <summary>Returns the expected squared error of pilots − residual, summed over all samples.</summary>
    /// <param name="pilots">The pilots, [teeth, elements], scaled to unit noise, with zeros in the holes.</param>
    /// <param name="residual">Receives what is taken for noise, in the same shape.</param>
    double Denoise(in ComplexRows pilots, in ComplexRows residual);
}
