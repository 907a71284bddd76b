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
    private const double LeastEigenvalue = 1e-8;

    /// <summary>A mean is kept if it gains this many nats, and this many more for each user, which chance does not give.</summary>
    private const double MeanEvidence = 20;
    private const double MeanEvidencePerUser = 10;

    /// <summary>A mean with less than this share of a user's power is dropped, since it would only cost time.</summary>
    private const double LeastMeanPower = 2e-3;

    public static ChannelPrior Improve(ChannelPrior prior, IReadOnlyList<GainObservation> observations)
    {
        for (int round = 0; round < Rounds; round++)
        {
            Term[] terms = Weigh(prior, observations);
            prior = new(NextMean(prior.Users, terms), NextCovariance(prior.Covariance, terms));
        }

        double power = (prior.Covariance.Trace().Real + Math.Pow(prior.Mean.L2Norm(), 2)) / prior.Users;
        return prior.Scaled([.. Enumerable.Repeat(1 / Math.Sqrt(power), prior.Users)]);
    }

    /// <summary>
    /// A capture whose users were put in the wrong basin lies far from the rest. It gets less weight, so that it does
    /// not widen the prior.
    /// </summary>
    private static Term[] Weigh(ChannelPrior prior, IReadOnlyList<GainObservation> observations)
    {
        ComplexVector mean = prior.Mean;
        Matrix<Complex> covariance = prior.Covariance;
        Term[] terms = [.. observations.Select(one => new Term(one.Mean, (covariance + one.Noise).Inverse(), one.Scatter(mean), one.Snapshots))];
        double[] distances = Array.ConvertAll(terms, term => (term.Precision * term.Scatter).Trace().Real);
        double upperQuartile = Math.Max(distances.Order().ElementAt(terms.Length * 3 / 4), prior.Users);
        return [.. terms.Zip(distances, (term, distance) =>
        {
            // Full weight reaches half as far again as the quartile, plus four of a distance's own standard errors.
            double limit = upperQuartile * (1.5 + (4 / Math.Sqrt(term.Weight)));
            return term with { Weight = term.Weight * Math.Pow(limit / Math.Max(distance, limit), 2) };
        })];
    }

    private static ComplexVector NextMean(int users, Term[] terms)
    {
        var information = Matrix<Complex>.Build.Dense(users, users);
        var score = ComplexVector.Build.Dense(users);
        foreach (Term term in terms)
        {
            information += term.Weight * term.Precision;
            score += term.Weight * (term.Precision * term.Mean);
        }

        ComplexVector mean = information.Solve(score);
        bool isSignificant = mean.ConjugateDotProduct(score).Real > (MeanEvidencePerUser * users) + MeanEvidence;
        bool matters = Math.Pow(mean.L2Norm(), 2) > LeastMeanPower * users;
        return isSignificant && matters ? mean : ComplexVector.Build.Dense(users);
    }

    /// <summary>In Σ's own basis the Fisher information is close to diagonal, so each entry there takes its own step.</summary>
    private static Matrix<Complex> NextCovariance(Matrix<Complex> covariance, Term[] terms)
    {
        Matrix<Complex> basis = covariance.Evd(Symmetricity.Hermitian).EigenVectors;
        var score = Matrix<Complex>.Build.Dense(basis.RowCount, basis.RowCount);
        var information = Matrix<Complex>.Build.Dense(basis.RowCount, basis.RowCount);
        foreach (Term term in terms)
        {
            ComplexVector diagonal = basis.ConjugateTransposeThisAndMultiply(term.Precision * basis).Diagonal();
            score += term.Weight * ((term.Precision * term.Scatter * term.Precision) - term.Precision);
            information += term.Weight * diagonal.OuterProduct(diagonal);
        }

        Matrix<Complex> step = basis.ConjugateTransposeThisAndMultiply(score * basis).PointwiseDivide(information);
        return NearestPositive(covariance + (basis * step).ConjugateTransposeAndMultiply(basis));
    }

    private static Matrix<Complex> NearestPositive(Matrix<Complex> matrix)
    {
        Evd<Complex> eigen = ((matrix + matrix.ConjugateTranspose()) / 2).Evd(Symmetricity.Hermitian);
        ComplexVector values = eigen.EigenValues.Map(value => new Complex(Math.Max(value.Real, LeastEigenvalue), 0), Zeros.Include);
        return (eigen.EigenVectors * Matrix<Complex>.Build.DenseOfDiagonalVector(values)).ConjugateTransposeAndMultiply(eigen.EigenVectors);
    }

    /// <summary>One capture's part in a round.</summary>
    /// <param name="Mean">Its mean gains.</param>
    /// <param name="Precision">(Σ + its noise)⁻¹.</param>
    /// <param name="Scatter">Its gains' scatter about μ.</param>
    /// <param name="Weight">The snapshots that it counts for.</param>
    private sealed record Term(ComplexVector Mean, Matrix<Complex> Precision, Matrix<Complex> Scatter, double Weight);
}
