using System.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using MimoVae.IO;

namespace MimoVae.Accuracy;

/// <summary>Reads the public recordings, which are not part of the repository.</summary>
internal static class Recordings
{
    private const int MixedSnapshots = 40;
    private const double MixedNoiseVariance = 0.1;

    public static string PathOf(string file)
    {
        string folder = Environment.GetEnvironmentVariable("MIMOVAE_DATA")
            ?? throw new InvalidOperationException("This table needs the recordings: set MIMOVAE_DATA to their folder.");
        return Path.Combine(folder, file);
    }

    public static (AntennaArray Array, Labelled[] All) ReadPlanar(string name)
    {
        Capture[] captures = [.. CaptureFile.Open(PathOf($"{name}.npy"))];
        var truth = TruthFile.Read(PathOf($"{name}_truth_uxuy.npy"), captures.Length, planar: true);
        return (PositionFile.Read(PathOf($"{name}_positions.npy")), [.. captures.Zip(truth.Directions)]);
    }

    /// <summary>Adds up recorded vectors of one source each, with Rayleigh gains, in 40 snapshots at 10 dB.</summary>
    public static Labelled Mix(Labelled[] users, Random random)
    {
        var steering = Matrix<Complex>.Build.DenseOfColumnVectors(users.Select(user => user.Capture.ToMatrix().Column(0)));
        Matrix<Complex> gains = Gaussian(users.Length, variance: 1, random);
        Matrix<Complex> noise = Gaussian(steering.RowCount, MixedNoiseVariance, random);
        return (Capture.FromMatrix((steering * gains) + noise), [.. users.Select(user => user.Truth[0])]);
    }

    private static Matrix<Complex> Gaussian(int rows, double variance, Random random) =>
        Matrix<Complex>.Build.Random(rows, MixedSnapshots, new Normal(0, Math.Sqrt(variance / 2), random));
}
