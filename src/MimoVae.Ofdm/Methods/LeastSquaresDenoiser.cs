using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>Takes nothing for noise, so its error is the noise itself.</summary>
internal sealed class LeastSquaresDenoiser(MapGrid grid) : IDenoiser
{
    public double Denoise(in ComplexRows pilots, in ComplexRows residual)
    {
        residual.Clear();
        return grid.Samples;
    }
}
