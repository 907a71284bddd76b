using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels;

/// <summary>
/// One snapshot's Fisher information on the direction cosines: every user's ux, then, for a planar array, every user's uy.
/// With D the steering vectors' derivatives, all of it is small-matrix work on AᴴA, AᴴD and DᴴD.
/// </summary>
internal sealed class FisherInformation
{
    private readonly AntennaArray _array;
    private readonly Matrix<Complex> _gram, _cross, _derivativeGram;
    private readonly double _noiseVariance;
    private readonly int _users;

    public FisherInformation(AntennaArray array, IReadOnlyList<Direction> directions, double noiseVariance)
    {
        (_array, _users, _noiseVariance) = (array, directions.Count, noiseVariance);
        Matrix<Complex> ideal = array.IdealSteering(directions), steering = array.Calibrate(ideal);
        Matrix<Complex> derivatives = array.Calibrate(Matrix<Complex>.Build.Dense(array.Elements, array.IsPlanar ? 2 * _users : _users, (n, p) =>
            ideal.At(n, p % _users) * new Complex(0, -Math.Tau * (p < _users ? array.Offset(n).X : array.Offset(n).Y))));
        _gram = NarrowMatrix.Inner(steering, steering);
        _cross = NarrowMatrix.Inner(steering, derivatives);
        _derivativeGram = NarrowMatrix.Inner(derivatives, derivatives);
    }

    /// <summary>(2/σ²)·Re[(Dᴴ·Π⊥·D) ⊙ Pᵀ], with Π⊥ the projector away from the steering vectors.</summary>
    public Matrix<double> UnknownGains(Matrix<Complex> power)
    {
        Guard.FewerUsersThanElements(_users, _array);
        Matrix<Complex> projected = _derivativeGram - NarrowMatrix.Inner(_cross, NarrowMatrix.PseudoInverse(_gram, out int rank) * _cross);
        if (rank < _users)
        {
            throw new ArgumentException("Two users have the same steering vector, so their gains cannot be told apart and this bound does not exist. Move them apart, or use the known-prior bound.");
        }

        return Build((p, q, k, l) => projected.At(q, p) * power.At(k, l) / _noiseVariance);
    }

    /// <summary>The same with P·Aᴴ·C⁻¹·A·P in place of P.</summary>
    public Matrix<double> UnknownCovariance(Matrix<Complex> power) =>
        UnknownGains(((power * _gram) + Matrix<Complex>.Build.DenseDiagonal(_users, _noiseVariance)).Solve(power * _gram * power));

    /// <summary>The Slepian–Bangs formula for CN(Aμ, C), where Woodbury's identity gives C⁻¹ = (I − A·W·Aᴴ)/σ².</summary>
    public Matrix<double> KnownPrior(ChannelPrior prior)
    {
        Matrix<Complex> filter = ChannelGains.PosteriorFilter(_gram, prior, _noiseVariance), filtered = filter * _cross;
        Matrix<Complex> power = (filter * _gram * prior.Covariance) + prior.Mean.OuterProduct(prior.Mean.Conjugate());
        Matrix<Complex> whitened = (_derivativeGram - NarrowMatrix.Inner(_cross, filtered)) / _noiseVariance;
        return Build((p, q, k, l) => (filtered.At(k, q) * filtered.At(l, p)) + (power.At(k, l) * whitened.At(q, p)));
    }

    /// <summary>Twice the real part of a term in the parameters p and q, which belong to the users k and l.</summary>
    private Matrix<double> Build(Func<int, int, int, int, Complex> term) =>
        Matrix<double>.Build.Dense(_cross.ColumnCount, _cross.ColumnCount, (p, q) => 2 * term(p, q, p % _users, q % _users).Real);
}
