using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Inference;

/// <summary>One capture's least-squares gains, which no prior has shrunk, scaled to a mean user power of 1.</summary>
/// <param name="Mean">Their mean over the snapshots.</param>
/// <param name="Power">The mean of their outer products.</param>
/// <param name="Noise">The covariance of their errors, σ²·(AᴴA)⁻¹.</param>
/// <param name="Snapshots">The number of snapshots.</param>
/// <param name="FollowsPrior">Whether the capture agreed with the prior that it was fitted under.</param>
/// <param name="LogPowerVariance">The variance over users of the logarithms of their powers.</param>
internal sealed record GainObservation(
    ComplexVector Mean, Matrix<Complex> Power, Matrix<Complex> Noise, double Snapshots, bool FollowsPrior, double LogPowerVariance)
{
    public int Users => Mean.Count;

    /// <summary>Reads a fit that has users, and whose moments include the mean.</summary>
    public static GainObservation From(Fit fit)
    {
        Posterior posterior = fit.Posterior;
        int users = fit.Moments.Sources;
        double power = posterior.MeanPower;
        Matrix<Complex> inverseGram = fit.LeastSquares.InverseGram.ToMatrix();
        double[] logPowers = [.. Enumerable.Range(0, users).Select(k => Math.Log(posterior.PowerOf(k)))];
        double meanLogPower = logPowers.Average();
        return new(
            Mean: inverseGram * fit.Moments.Mean.ToMatrix().Column(0) / Math.Sqrt(power),
            Power: inverseGram * fit.Moments.Power.ToMatrix() * inverseGram / power,
            Noise: inverseGram * (posterior.NoiseVariance / power),
            fit.Moments.Snapshots,
            FollowsPrior: fit.Hypothesis.Model == GainModel.Prior,
            LogPowerVariance: logPowers.Sum(log => Math.Pow(log - meanLogPower, 2)) / Math.Max(1, users - 1));
    }

    /// <summary>The mean of (h − μ)(h − μ)ᴴ over the snapshots.</summary>
    public Matrix<Complex> Scatter(ComplexVector mean)
    {
        Matrix<Complex> cross = (Mean - (mean / 2)).OuterProduct(mean.Conjugate());
        return Power - cross - cross.ConjugateTranspose();
    }
}
