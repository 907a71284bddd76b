using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using MimoVae.Channels;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Inference;

/// <summary>
/// Fits μ and Σ to observed gains by Fisher scoring. EM would do, but it takes thousands of rounds to bring an eigenvalue of Σ
/// to zero, and coherent users reach the bound only once it is there.
/// </summary>
internal static class PriorFit
{
    private const int Rounds = 6;

    public static ChannelPrior Improve(ChannelPrior prior, IReadOnlyList<GainObservation> observations)
    {
        for (int round = 0; round < Rounds; round++)
        {
            prior = Step(prior, observations);
        }

        double power = (prior.Covariance.Trace().Real + Math.Pow(prior.Mean.L2Norm(), 2)) / prior.Users;
        return prior.Scaled([.. Enumerable.Repeat(1 / Math.Sqrt(power), prior.Users)]);
    }

    private static ChannelPrior Step(ChannelPrior prior, IReadOnlyList<GainObservation> observations)
    {
        int users = prior.Users;
        (ComplexVector mean, Matrix<Complex> covariance) = (prior.Mean, prior.Covariance);
        Matrix<Complex> basis = covariance.Evd(Symmetricity.Hermitian).EigenVectors;
        var terms = observations.Select(observation =>
        {
            Matrix<Complex> precision = (covariance + observation.Noise).Inverse(), scatter = observation.Scatter(mean);
            return (Observation: observation, Precision: precision, Scatter: scatter, Distance: (precision * scatter).Trace().Real);
        }).ToArray();

        // A capture whose users were put in the wrong basin lies far from the rest, and must not widen the prior.
        double usual = Math.Max(terms.Select(term => term.Distance).Order().ElementAt(terms.Length * 3 / 4), users);
        Matrix<Complex> score = Zero(), information = Zero(), meanInformation = Zero();
        ComplexVector meanScore = ComplexVector.Build.Dense(users);
        foreach ((GainObservation observation, Matrix<Complex> precision, Matrix<Complex> scatter, double distance) in terms)
        {
            double limit = usual * (1.5 + (4 / Math.Sqrt(observation.Snapshots))), weight = observation.Snapshots * Math.Min(1, Math.Pow(limit / Math.Max(distance, limit), 2));
            ComplexVector diagonal = basis.ConjugateTransposeThisAndMultiply(precision * basis).Diagonal();
            score += weight * ((precision * scatter * precision) - precision);
            information += weight * diagonal.OuterProduct(diagonal);
            meanInformation += weight * precision;
            meanScore += weight * (precision * observation.Mean);
        }

        // In Σ's own basis the Fisher information is close to diagonal.
        covariance += (basis * basis.ConjugateTransposeThisAndMultiply(score * basis).PointwiseDivide(information)).ConjugateTransposeAndMultiply(basis);
        ComplexVector fitted = meanInformation.Solve(meanScore);
        bool significant = fitted.ConjugateDotProduct(meanScore).Real > (10 * users) + 20 && Math.Pow(fitted.L2Norm(), 2) > 2e-3 * users;
        return new(significant ? fitted : ComplexVector.Build.Dense(users), NearestPositive(covariance));

        Matrix<Complex> Zero() => Matrix<Complex>.Build.Dense(users, users);
    }

    private static Matrix<Complex> NearestPositive(Matrix<Complex> matrix)
    {
        Evd<Complex> eigen = ((matrix + matrix.ConjugateTranspose()) / 2).Evd(Symmetricity.Hermitian);
        var values = Matrix<Complex>.Build.DenseOfDiagonalVector(eigen.EigenValues.Map(value => new Complex(Math.Max(value.Real, 1e-8), 0), Zeros.Include));
        return (eigen.EigenVectors * values).ConjugateTransposeAndMultiply(eigen.EigenVectors);
    }
}
