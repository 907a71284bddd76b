using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>A recording's signal levels, which show a dead element or a loose cable before any estimate does.</summary>
public sealed class RecordingLevels
{
    private RecordingLevels(double[] powers, int skipped, int? firstSkipped)
    {
        ElementPowers = powers.AsReadOnly();
        Skipped = skipped;
        FirstSkipped = firstSkipped;
    }

    /// <summary>
    /// Each element's mean power over all captures, in the samples' units squared; empty if all were skipped.
    /// </summary>
    public IReadOnlyList<double> ElementPowers { get; }

    /// <summary>The number of skipped captures.</summary>
    public int Skipped { get; }

    /// <summary>The index of the first skipped capture, if there is one.</summary>
    public int? FirstSkipped { get; }

    /// <summary>
    /// Measures captures of one array, such as those of <see cref="CaptureFile.WithGaps"/>; null stands for a skipped
    /// one.
    /// </summary>
    public static RecordingLevels Measure(IEnumerable<Capture?> captures)
    {
        ArgumentNullException.ThrowIfNull(captures);
        double[] energies = [];
        long snapshots = 0;
        int skipped = 0;
        int? firstSkipped = null;
        foreach ((int index, Capture? capture) in captures.Index())
        {
            if (capture is null)
            {
                skipped++;
                firstSkipped ??= index;
                continue;
            }

            if (snapshots == 0)
            {
                energies = new double[capture.Elements];
            }
            else if (energies.Length != capture.Elements)
            {
                throw new ArgumentException(
                    $"Capture {index} has {capture.Elements} elements, and those before it have {energies.Length}.",
                    nameof(captures));
            }

            snapshots += capture.Snapshots;
            for (int element = 0; element < energies.Length; element++)
            {
                energies[element] += Energy(capture.Samples.Slice(element * capture.Snapshots, capture.Snapshots));
            }
        }

        return new(Array.ConvertAll(energies, energy => energy / snapshots), skipped, firstSkipped);
    }

    internal static double Energy(ReadOnlySpan<Complex32> samples)
    {
        double energy = 0;
        foreach (Complex32 sample in samples)
        {
            energy += ((double)sample.Real * sample.Real) + ((double)sample.Imaginary * sample.Imaginary);
        }

        return energy;
    }
}
