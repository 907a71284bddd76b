namespace MimoVae.Inference;

/// <summary>Tells which of a capture's components are sources by their power alone.</summary>
internal static class SourceRank
{
    /// <summary>
    /// Noise that differs between the elements by ±3 dB raises the strongest component by up to this many times the mean
    /// noise, however long the capture is.
    /// </summary>
    private const double UnevenNoise = 2;

    /// <summary>The noise variance is allowed to be too low by what chance gives with a probability of e⁻⁶, or 1 in 400.</summary>
    private const double FalseAlarmNats = 6;

    /// <summary>The number of components that noise does not explain, even if it is a few dB uneven.</summary>
    public static int CountStrong(Components components, CaptureCovariance capture)
    {
        // Equally strong sources hide each other, so the weakest component that stands out decides.
        for (int count = Math.Min(components.Count, components.MostFor(capture)); count > 0; count--)
        {
            double noise = components.NoiseBeside(count, capture.Snapshots);
            int stronger = count - 1;
            double limit = MostOfWhiteNoise(capture.LiveElements - stronger, capture.Snapshots - stronger, capture.Snapshots);
            if (components.Powers[count - 1] > (limit + UnevenNoise) * noise)
            {
                return count;
            }
        }

        return 0;
    }

    /// <summary>
    /// The most that the strongest component of white noise has, over the noise variance that the others show. It is
    /// exceeded about once in a thousand captures.
    /// </summary>
    /// <param name="rows">The dimensions that the stronger components leave.</param>
    /// <param name="columns">The snapshots that they leave.</param>
    /// <param name="snapshots">M.</param>
    private static double MostOfWhiteNoise(double rows, double columns, double snapshots)
    {
        // The edge of the Marchenko–Pastur law, and half a step of the Tracy–Widom law beyond it.
        double roots = Math.Sqrt(rows) + Math.Sqrt(columns);
        double step = roots * Math.Cbrt((1 / Math.Sqrt(rows)) + (1 / Math.Sqrt(columns)));
        double edge = ((roots * roots) + (step / 2)) / snapshots;

        // A noise variance measured on n values is too low by a factor f with a probability of about 1/fⁿ.
        double values = (rows - 1) * (columns - 1);
        return edge * Math.Exp((1 / Math.Sqrt(values)) + (FalseAlarmNats / values));
    }
}
