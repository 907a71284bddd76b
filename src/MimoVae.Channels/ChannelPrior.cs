using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Channels;

/// <summary>The distribution CN(μ, Σ) of the users' gains in one snapshot, with users in order of rising ux. Immutable.</summary>
public sealed class ChannelPrior
{
    private readonly ComplexVector _mean;
    private readonly Matrix<Complex> _covariance;

    /// <summary>Makes a prior from a mean and a Hermitian, positive semi-definite covariance.</summary>
    public ChannelPrior(ComplexVector mean, Matrix<Complex> covariance)
    {
        ArgumentNullException.ThrowIfNull(mean);
        ArgumentNullException.ThrowIfNull(covariance);
        CheckUsers(mean.Count);
        if (covariance.RowCount != mean.Count || covariance.ColumnCount != mean.Count)
        {
            throw new ArgumentException($"A mean of {mean.Count} users needs a {mean.Count}×{mean.Count} covariance; got {covariance.RowCount}×{covariance.ColumnCount}.", nameof(covariance));
        }

        double size = covariance.FrobeniusNorm();
        Guard.InRange(size + Math.Pow(mean.L2Norm(), 2), 1e-100, 1e100, "The prior's power", nameof(covariance));
        _mean = ComplexVector.Build.DenseOfVector(mean);
        _covariance = Matrix<Complex>.Build.DenseOfMatrix((covariance + covariance.ConjugateTranspose()) / 2);
        Evd<Complex> eigen = _covariance.Evd(Symmetricity.Hermitian);
        if ((covariance - _covariance).FrobeniusNorm() > 1e-6 * size || eigen.EigenValues.Any(value => value.Real < -1e-6 * size))
        {
            throw new ArgumentException(
                "The covariance must be Hermitian with no negative eigenvalue. "
                + "Check that no correlation exceeds 1.",
                nameof(covariance));
        }

        Factor = eigen.EigenVectors * Matrix<Complex>.Build.DenseDiagonal(Users, Users, k => Math.Sqrt(Math.Max(0, eigen.EigenValues[k].Real)));
    }

    /// <summary>The number of users, K.</summary>
    public int Users => _mean.Count;

    /// <summary>A copy of the mean, μ.</summary>
    public ComplexVector Mean => _mean.Clone();

    /// <summary>A copy of the covariance, Σ.</summary>
    public Matrix<Complex> Covariance => _covariance.Clone();

    /// <summary>A matrix F with F·Fᴴ = Σ, which exists for a singular Σ too.</summary>
    internal Matrix<Complex> Factor { get; }

    /// <summary>Independent users of unit power: μ = 0, Σ = I.</summary>
    public static ChannelPrior Rayleigh(int users) => Correlated(users, 0);

    /// <summary>Users of unit power with a steady part, <paramref name="kFactor"/> times as strong as the fading part.</summary>
    public static ChannelPrior Rician(int users, double kFactor = 1)
    {
        CheckUsers(users);
        Guard.InRange(kFactor, 0, 1e12, "The Rician K-factor");
        return new(ComplexVector.Build.Dense(users, Math.Sqrt(kFactor / (1 + kFactor))), Matrix<Complex>.Build.DenseDiagonal(users, 1 / (1 + kFactor)));
    }

    /// <summary>Zero-mean users of unit power with the same correlation between every pair.</summary>
    public static ChannelPrior Correlated(int users, double correlation = 0.9)
    {
        CheckUsers(users);
        Guard.InRange(correlation, -1, 1, "The correlation");
        return new(ComplexVector.Build.Dense(users), Matrix<Complex>.Build.Dense(users, users, (i, j) => i == j ? 1 : correlation));
    }

    /// <summary>Users of unit power that all have the same gain.</summary>
    public static ChannelPrior Coherent(int users) => Correlated(users, 1);

    /// <summary>The prior with each user's gain multiplied by its amplitude.</summary>
    internal ChannelPrior Scaled(IReadOnlyList<double> amplitudes) => new(
        _mean.MapIndexed((k, value) => value * amplitudes[k]),
        _covariance.MapIndexed((i, j, value) => value * amplitudes[i] * amplitudes[j]));

    private static void CheckUsers(int users) => Guard.InRange(users, 1, Limits.Users, "The number of users");
}
