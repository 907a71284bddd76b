using System.Numerics;
using MathNet.Numerics;

namespace MimoVae.Channels;

/// <summary>Converts a radio's buffer, in which each I is followed by its Q, to a capture's samples.</summary>
internal static class InterleavedSamples
{
    public static int CountSnapshots(int numbers, int elements, string parameterName)
    {
        Guard.Elements(elements);
        (int snapshots, int extra) = Math.DivRem(numbers, 2 * elements);
        if (extra != 0)
        {
            throw new ArgumentException(
                $"{numbers} numbers are not whole snapshots of {elements} elements, each with an I and a Q. "
                + "Pass one whole capture.",
                parameterName);
        }

        Guard.CaptureShape(elements, snapshots);
        return snapshots;
    }

    public static void Convert<T>(ReadOnlySpan<T> iq, int elements, SampleOrder order, Span<Complex32> samples)
        where T : INumberBase<T>
    {
        int snapshots = samples.Length / elements;
        (int elementStep, int snapshotStep) = order switch
        {
            SampleOrder.ByElement => (2 * snapshots, 2),
            SampleOrder.BySnapshot => (2, 2 * elements),
            _ => throw new ArgumentOutOfRangeException(nameof(order), "The order must be ByElement or BySnapshot."),
        };
        for (int element = 0; element < elements; element++)
        {
            int at = element * elementStep;
            foreach (ref Complex32 sample in samples.Slice(element * snapshots, snapshots))
            {
                sample = new Complex32(float.CreateTruncating(iq[at]), float.CreateTruncating(iq[at + 1]));
                at += snapshotStep;
            }
        }
    }
}
