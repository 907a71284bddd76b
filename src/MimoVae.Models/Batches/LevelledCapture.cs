using MimoVae.Channels;

namespace MimoVae.Models;

/// <summary>A capture with what the encoder needs beside its samples.</summary>
/// <param name="Capture">The capture, in its own units.</param>
/// <param name="Scale">The root of the users' mean power.</param>
/// <param name="NoiseVariance">The noise variance, in the capture's units squared.</param>
/// <param name="Features">The AoA path's features; empty if it has none.</param>
internal sealed record LevelledCapture(Capture Capture, double Scale, double NoiseVariance, float[] Features)
{
    /// <summary>Above an SNR of 40 dB, single precision would lose the loss in rounding.</summary>
    private const double LeastRelativeNoise = 1e-4;
    private const double MostRelativeNoise = 1e6;

    /// <summary>The noise variance at unit user power.</summary>
    public float RelativeNoise =>
        (float)Math.Clamp(NoiseVariance / (Scale * Scale), LeastRelativeNoise, MostRelativeNoise);
}
