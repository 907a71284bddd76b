using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels;

/// <summary>
/// The definition of what an array records: Y = A(u)·H + noise, with N elements, K sources and M snapshots. The
/// simulator, the bounds and every estimator get their physics from here.
/// </summary>
internal sealed class SignalModel(ArrayResponse response, NoiseShape noise)
{
    /// <summary>a(u), calibration included.</summary>
    public ArrayResponse Response { get; } = response;

    public NoiseShape Noise { get; } = noise;

    /// <summary>The response that goes with a whitened capture.</summary>
    public ArrayResponse WhitenedResponse { get; } = noise.Whiten(response);

    public DirectionSpace Space => Response.Space;

    /// <summary>
    /// The definition of the loss, in nats: −log p(Y | u) with the gains integrated out, which is the negative ELBO at the
    /// optimal posterior. Each snapshot is CN(A·μ, C), with C = A·Σ·Aᴴ + σ²·Q.
    /// </summary>
    public double Loss(Capture capture, IReadOnlyList<Coordinates> sources, ChannelPrior prior, double noiseVariance)
    {
        Matrix<Complex> steering = Response.Steering(sources);
        Matrix<Complex> signal = (steering * prior.Covariance).ConjugateTransposeAndMultiply(steering);
        var covariance = (signal + Noise.Covariance(capture.Elements, noiseVariance)).Cholesky();
        var mean = steering * prior.Mean;
        Matrix<Complex> centred = capture.ToMatrix().MapIndexed((n, _, sample) => sample - mean[n], Zeros.Include);

        double logNormaliser = (capture.Elements * Math.Log(Math.PI)) + covariance.DeterminantLn.Real;
        double squaredDistance = centred.Conjugate().PointwiseMultiply(covariance.Solve(centred)).RowSums().Sum().Real;
        return (capture.Snapshots * logNormaliser) + squaredDistance;
    }
}
