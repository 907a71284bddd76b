using System.Numerics;
using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>
/// Removes the DC offsets from a file's captures. Each capture loses its own mean, which follows an offset that
/// drifts. A capture of one snapshot is its own mean, so such captures lose the mean of the whole recording.
/// </summary>
internal sealed class DcRemoval
{
    // The mean of C captures still holds 1/C of the users' power, which subtracting it spreads to every capture.
    private const int FewestSingleSnapshots = 10;

    private readonly Lazy<Complex[]>? _recordingMean;

    /// <summary>The recording is read only if its mean is needed, and then once.</summary>
    public DcRemoval(IEnumerable<Capture> recording, int snapshots, string path)
    {
        if (snapshots == 1)
        {
            _recordingMean = new(() => MeanOfSingleSnapshots(recording, path), LazyThreadSafetyMode.PublicationOnly);
        }
    }

    public string Note => _recordingMean is null
        ? "Subtracted each element's mean over each capture, to remove DC offsets."
        : "Subtracted each element's mean over the whole recording, since a capture has only one snapshot.";

    public Capture Apply(Capture capture)
    {
        if (_recordingMean is null)
        {
            return capture.WithoutMean();
        }

        Complex[] mean = _recordingMean.Value;
        var samples = new Complex32[capture.Elements];
        for (int element = 0; element < samples.Length; element++)
        {
            samples[element] = (Complex32)(capture.Samples[element].ToComplex() - mean[element]);
        }

        return new Capture(samples, capture.Elements, snapshots: 1);
    }

    private static Complex[] MeanOfSingleSnapshots(IEnumerable<Capture> recording, string path)
    {
        Complex[]? sums = null;
        int count = 0;
        foreach (Capture capture in recording)
        {
            sums ??= new Complex[capture.Elements];
            for (int element = 0; element < sums.Length; element++)
            {
                sums[element] += capture.Samples[element].ToComplex();
            }

            count++;
        }

        if (sums is null || count < FewestSingleSnapshots)
        {
            throw FileError.In(
                path,
                $"a DC offset cannot be told from a user in {count} capture(s) of one snapshot.",
                $"Record at least {FewestSingleSnapshots} captures or more snapshots, or leave the offset in (no --remove-dc).");
        }

        return Array.ConvertAll(sums, sum => sum / count);
    }
}
