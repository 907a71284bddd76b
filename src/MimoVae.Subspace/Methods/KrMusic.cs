using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>
/// MUSIC on a virtual line of 2N − 1 elements. Each frame's covariance, summed along its diagonals, is one snapshot of that
/// line, with the users' powers as gains. Taking away the mean over the frames takes away the noise, whatever its colour.
/// </summary>
internal sealed class KrMusic(Settings settings, int frameLength) : Music(settings, VirtualLine(settings))
{
    /// <summary>Frames that differ by less than this share differ by rounding alone, and hold no direction.</summary>
    private const double RoundingShare = 1e-6;

    private readonly LinearMap? _inverseResponse =
        settings.Array.Response is { } response ? LinearMap.Of(Manifold.Invert(response, "KR-MUSIC")) : null;

    private protected override SampleCovariance Observe(Capture capture)
    {
        capture = Clean(capture);
        int elements = capture.Elements;
        int frames = capture.Snapshots / frameLength;
        int users = Settings.Users.Maximum;
        if (frames <= users)
        {
            throw new ArgumentException(
                $"KR-MUSIC needs more frames than users: {capture.Snapshots} snapshots in frames of {frameLength} make {frames}, "
                + $"for {users} users. Record more snapshots, or use shorter frames.",
                nameof(capture));
        }

        var lags = Matrix<Complex>.Build.Dense((2 * elements) - 1, frames);
        for (int frame = 0; frame < frames; frame++)
        {
            using Scratch.Scope scope = Scratch.Open();
            PackedMatrix recorded = GramMatrix.OfSnapshots(capture, frame * frameLength, frameLength);
            PackedMatrix covariance = _inverseResponse?.ApplyToCovariance(recorded) ?? recorded;
            for (int lag = 0; lag < elements; lag++)
            {
                Complex sum = 0;
                for (int n = lag; n < elements; n++)
                {
                    sum += covariance[n, n - lag];
                }

                lags.At(elements - 1 + lag, frame, sum / Math.Sqrt(elements - lag));
                lags.At(elements - 1 - lag, frame, Complex.Conjugate(sum) / Math.Sqrt(elements - lag));
            }
        }

        var mean = lags.RowSums() / frames;
        Matrix<Complex> changes = Matrix<Complex>.Build.Dense(lags.RowCount, frames, (lag, frame) => lags.At(lag, frame) - mean[lag]);
        bool framesDiffer = changes.Enumerate().Max(Complex.Abs) > RoundingShare * mean.InfinityNorm();
        return new SampleCovariance(PackedMatrix.Of(framesDiffer ? changes : changes * 0), frames - 1);
    }

    private protected override SampleCovariance Observe(Matrix<Complex> covariance, int snapshots) =>
        throw new ArgumentException(
            "KR-MUSIC compares the covariances of several frames, so one covariance is not enough. Give it the capture.",
            nameof(covariance));

    private static Manifold VirtualLine(Settings settings)
    {
        double spacing = settings.RequireUniformLine("KR-MUSIC");
        int elements = settings.Array.Elements;
        int size = (2 * elements) - 1;
        if (!settings.Users.IsFixed || settings.ForwardBackward || settings.Subarrays > 1)
        {
            throw new ArgumentException(
                "KR-MUSIC takes neither a range of users, nor smoothing, nor forward-backward averaging. "
                + "Give the exact number of users, and leave those out.");
        }

        if (settings.Users.Maximum >= size)
        {
            throw new ArgumentException(
                $"KR-MUSIC finds at most {size - 1} users with {elements} elements; got {settings.Users}. Ask for fewer users.");
        }

        // The lag l sums N − |l| entries and is divided by the root of that, which leaves it this gain.
        var gains = Matrix<Complex>.Build.DenseDiagonal(size, size, n => Math.Sqrt(elements - Math.Abs(n - elements + 1)));
        return Manifold.Line(size, spacing, gains);
    }
}
