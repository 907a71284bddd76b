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
    ComplexVector Mean, Matrix<Complex> Power, Matrix<Complex> Noise, int Snapshots, bool FollowsPrior, double LogPowerVariance)
{
    /// <summary>Reads a workspace that has been fitted with the mean included.</summary>
    public static GainObservation From(Workspace workspace)
    {
        (Moments moments, Posterior posterior) = (workspace.Moments, workspace.Posterior);
        int users = moments.Users;
        double power = posterior.UserPower;
        Matrix<Complex> inverse = (Copy(moments.Gram) + (LeastSquaresCheck.Loading * moments.Gram[0, 0] * Matrix<Complex>.Build.DenseIdentity(users))).Inverse();
        double[] logs = [.. Enumerable.Range(0, users).Select(k => Math.Log(posterior.GainPower[k, k].Real + (posterior.NoiseVariance * posterior.Filter[k, k].Real)))];
        double mean = logs.Average();
        return new(
            inverse * ComplexVector.Build.Dense(users, k => moments.Mean[k, 0] / Math.Sqrt(power)),
            inverse * Copy(moments.Power) * inverse / power,
            inverse * (posterior.NoiseVariance / power),
            moments.Snapshots,
            workspace.Hypothesis.Model == GainModel.Prior,
            logs.Sum(log => (log - mean) * (log - mean)) / Math.Max(1, users - 1));

        Matrix<Complex> Copy(SmallMatrix matrix) => Matrix<Complex>.Build.Dense(users, users, (i, j) => matrix[i, j]);
    }

    /// <summary>The mean of (h − μ)(h − μ)ᴴ over the snapshots.</summary>
    public Matrix<Complex> Scatter(ComplexVector mean)
    {
        Matrix<Complex> cross = (Mean - (mean / 2)).OuterProduct(mean.Conjugate());
        return Power - cross - cross.ConjugateTranspose();
    }
}
