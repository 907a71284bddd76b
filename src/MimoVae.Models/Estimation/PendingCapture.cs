using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using MimoVae.Inference;

namespace MimoVae.Models;

/// <summary>One capture on its way through a <see cref="TorchEstimator"/>.</summary>
/// <param name="capture">The capture.</param>
/// <param name="users">The number of users to ask the AoA path for.</param>
/// <param name="features">The AoA path's features.</param>
/// <param name="summary">The capture's levels, if the AoA path needs them before the directions are known.</param>
internal sealed class PendingCapture(Capture capture, int users, float[] features, CaptureSummary? summary)
{
    /// <summary>
    /// A capture's scale is at least this share of the noise's, so that one without a signal stays finite.
    /// </summary>
    private const double LeastScale = 1e-3;

    public Capture Capture => capture;

    public int Users => users;

    public float[] Features => features;

    /// <summary>In the AoA path's order, which the channel path's rows follow.</summary>
    public Direction[] Directions { get; set; } = [];

    public ChannelEstimate? Estimate { get; set; }

    /// <summary>The capture with the levels of its summary, or else of its estimate.</summary>
    public LevelledCapture Level()
    {
        double noise = summary?.NoiseVariance ?? Estimate!.NoiseVariance!.Value;
        double scale = summary?.Scale ?? Math.Sqrt(UserPower(Estimate!));
        return new LevelledCapture(capture, Math.Max(scale, LeastScale * Math.Sqrt(noise)), noise, features);
    }

    /// <summary>Puts the channel path's posterior in place of the closed form.</summary>
    /// <param name="means">[K, M] at unit user power, in the order of <see cref="Directions"/>.</param>
    /// <param name="covariance">[K, K], likewise.</param>
    public void ReplaceGains(Complex32[] means, Complex32[] covariance)
    {
        double scale = Level().Scale;
        int[] order = [.. Enumerable.Range(0, users).OrderBy(k => Directions[k].Order)];
        Complex32[][] rows = [.. means.Select(gain => gain * (float)scale).Chunk(capture.Snapshots)];
        Matrix<Complex> sortedCovariance = Matrix<Complex>.Build.Dense(
            users, users, (i, j) => covariance[(order[i] * users) + order[j]].ToComplex() * scale * scale);
        Estimate = Estimate!.WithGains(Array.ConvertAll(order, k => rows[k]), sortedCovariance);
    }

    /// <summary>The posterior mean of |h|² over users and snapshots.</summary>
    private static double UserPower(ChannelEstimate estimate)
    {
        double variance = estimate.GainCovariance!.Trace().Real / estimate.Users.Count;
        return variance + estimate.Users.Average(MeanSquare);

        static double MeanSquare(UserEstimate user) =>
            user.Gains.ToArray().Average(gain => gain.ToComplex().MagnitudeSquared());
    }
}
