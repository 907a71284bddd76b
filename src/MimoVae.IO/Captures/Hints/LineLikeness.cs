using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Statistics;

namespace MimoVae.IO;

/// <summary>
/// How much one reading of an array looks like waves on an evenly spaced line, whatever its spacing and however many
/// users it has. There, the covariance of two elements depends only on how far apart they are.
/// </summary>
/// <param name="Share">
/// The share of the covariance's off-diagonal energy that depends only on that distance, scaled so that chance gives 0
/// and a perfect line 1.
/// </param>
/// <param name="Freedom">The complex degrees of freedom that could have contradicted a line.</param>
/// <param name="Coherence">The off-diagonal energy over what noise alone would give.</param>
/// <param name="Unevenness">The standard deviation of the elements' powers over their mean.</param>
internal readonly record struct LineLikeness(double Share, int Freedom, double Coherence, double Unevenness)
{
    // These bound the work, and are plenty to tell a line from chance.
    private const int MostCaptures = 16;
    private const int MostElements = 32;
    private const int MostSnapshots = 256;
    private const int MostSamplesRead = 1 << 20;

    public static LineLikeness Of(NumericArray array, string layout)
    {
        int snapshotAxis = layout.IndexOf('s');
        var slicer = new CaptureSlicer(array, layout, (int)Math.Min(array.Shape[snapshotAxis], MostSnapshots));
        int elements = Math.Min(slicer.Elements, MostElements);
        int captures = Math.Clamp(MostSamplesRead / (slicer.Elements * slicer.Snapshots), 1, MostCaptures);
        (double Share, double Coherence, double Unevenness)[] measured =
        [
            .. slicer.Read(conjugate: false, captures)
                .Select(samples => Measure(samples, elements, slicer.Snapshots))
                .Where(capture => double.IsFinite(capture.Share + capture.Coherence)),
        ];
        if (measured.Length == 0 || elements < 3)
        {
            return default;
        }

        // Of the N(N−1)/2 entries, a line fixes all but N−1, so chance explains 2/N of their energy.
        double chance = 2.0 / elements;
        double share = (measured.Average(capture => capture.Share) - chance) / (1 - chance);
        int freedom = measured.Length * (elements - 1) * (elements - 2) / 2;
        return new(
            share,
            freedom,
            measured.Average(capture => capture.Coherence),
            measured.Average(capture => capture.Unevenness));
    }

    private static (double Share, double Coherence, double Unevenness) Measure(
        Complex32[] samples, int elements, int snapshots)
    {
        double[] energies = [.. Enumerable.Range(0, elements).Select(element => SampleSums.Energy(Row(element)))];
        double alongDiagonals = 0;
        double total = 0;
        double ofNoise = 0;
        for (int distance = 1; distance < elements; distance++)
        {
            Complex diagonal = 0;
            for (int element = distance; element < elements; element++)
            {
                Complex entry = SampleSums.Inner(Row(element), Row(element - distance));
                diagonal += entry;
                total += entry.MagnitudeSquared();
                ofNoise += energies[element] * energies[element - distance] / snapshots;
            }

            alongDiagonals += diagonal.MagnitudeSquared() / (elements - distance);
        }

        return (alongDiagonals / total, total / ofNoise, energies.PopulationStandardDeviation() / energies.Average());

        ReadOnlySpan<Complex32> Row(int element) => samples.AsSpan(element * snapshots, snapshots);
    }
}
