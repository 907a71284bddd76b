namespace MimoVae.Models;

/// <summary>The path of the encoder that estimates the posterior of the gains. It combines with any <see cref="AoaPath"/>.</summary>
public abstract class ChannelPath : EncoderPath
{
    /// <summary>Loads libtorch if need be, and names the module.</summary>
    protected ChannelPath(string name)
        : base(name)
    {
    }

    /// <summary>The posterior of the gains, from the captures and, if the path wants them, the AoA path's directions.</summary>
    public abstract GainPosterior EstimateGains(SteeredBatch steered);
}
