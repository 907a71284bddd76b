using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Finds what makes a capture's samples useless.</summary>
internal static class CaptureFaults
{
    /// <summary>The fault in words that follow "the capture"; null if there is none.</summary>
    public static string? Find(Complex32[] samples, int snapshots)
    {
        bool hasI = false;
        bool hasQ = false;
        for (int i = 0; i < samples.Length; i++)
        {
            Complex32 sample = samples[i];
            if (!float.IsFinite(sample.Real) || !float.IsFinite(sample.Imaginary))
            {
                string value = sample.IsNaN() ? "NaN" : "infinity, or a number beyond ±3.4e38,";
                return $"holds {value} at element {i / snapshots}, snapshot {i % snapshots}";
            }

            hasI |= sample.Real != 0;
            hasQ |= sample.Imaginary != 0;
        }

        if (hasQ)
        {
            return null;
        }

        if (!hasI)
        {
            return "is all zeros, so it holds no direction";
        }

        // Real samples fit a direction and its mirror image alike. Only a wave from broadside is its own mirror image.
        bool sameAtEveryElement =
            ExactSamples.AreEqual(samples.AsSpan(snapshots), samples.AsSpan(0, samples.Length - snapshots));
        return sameAtEveryElement
            ? null
            : "is real-valued: every Q is zero, so a direction cannot be told from its mirror image";
    }
}
