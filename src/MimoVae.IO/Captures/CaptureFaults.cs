using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Finds what makes a capture's samples useless.</summary>
internal static class CaptureFaults
{
    /// <summary>The fault in words that follow "the capture"; null if there is none.</summary>
    public static string? Find(Complex32[] samples, int snapshots)
    {
        if (FiniteSamples.FirstFault(samples) is >= 0 and int index)
        {
            string value = samples[index].IsNaN() ? "NaN" : "infinity, or a number beyond ±3.4e38,";
            return $"holds {value} at element {index / snapshots}, snapshot {index % snapshots}";
        }

        if (Array.Exists(samples, sample => sample.Imaginary != 0))
        {
            return null;
        }

        if (!Array.Exists(samples, sample => sample.Real != 0))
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
