using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels;

/// <summary>
/// One snapshot's Fisher information on the directions, in the order of <see cref="ParameterLayout"/>. With A and D
/// the whitened steering vectors and their derivatives, all of it is small-matrix work on AᴴA, AᴴD and DᴴD.
/// </summary>
internal sealed class FisherInformation
{
    private readonly AntennaArray _array;
    private readonly ParameterLayout _layout;
    private readonly double _noiseVariance;

    /// <summary>AᴴA, K×K.</summary>
    private readonly Matrix<Complex> _gram;

    /// <summary>AᴴD, K×P.</summary>
    private readonly Matrix<Complex> _cross;

    /// <summary>DᴴD, P×P.</summary>
    private readonly Matrix<Complex> _derivativeGram;

    public FisherInformation(AntennaArray array, IReadOnlyList<Direction> directions, double noiseVariance)
    {
        _array = array;
        _layout = array.Signal.Space.Layout(directions.Count);
        _noiseVariance = noiseVariance;

        Coordinates[] sources = array.Signal.Space.Locate(directions);
        Matrix<Complex> steering = array.Signal.WhitenedResponse.Steering(sources);
        Matrix<Complex> derivatives = array.Signal.WhitenedResponse.Slopes(sources);
        _gram = NarrowMatrix.Inner(steering, steering);
        _cross = NarrowMatrix.Inner(steering, derivatives);
        _derivativeGram = NarrowMatrix.Inner(derivatives, derivatives);
    }

    /// <summary>(2/σ²)·Re[(Dᴴ·Π⊥·D) ⊙ Pᵀ], with Π⊥ the projector away from the steering vectors.</summary>
    public Matrix<double> UnknownGains(Matrix<Complex> power)
    {
        Guard.FewerUsersThanElements(_layout.Sources, _array);
        Matrix<Complex> inverseGram = NarrowMatrix.PseudoInverse(_gram, out int rank);
        Matrix<Complex> projected = _derivativeGram - NarrowMatrix.Inner(_cross, inverseGram * _cross);
        if (rank < _layout.Sources)
        {
            throw new ArgumentException(
                "Two users have the same steering vector, so their gains cannot be told apart and this bound does not exist. "
                + "Move them apart, or use the known-prior bound.");
        }

        return Build((p, q, k, l) => projected.At(q, p) * power.At(k, l) / _noiseVariance);
    }

    /// <summary>The same with P·Aᴴ·C⁻¹·A·P in place of P.</summary>
    public Matrix<double> UnknownCovariance(Matrix<Complex> power)
    {
        Matrix<Complex> withNoise = (power * _gram) + Matrix<Complex>.Build.DenseDiagonal(_layout.Sources, _noiseVariance);
        return UnknownGains(withNoise.Solve(power * _gram * power));
    }

    /// <summary>The Slepian–Bangs formula for CN(Aμ, C), where Woodbury's identity gives C⁻¹ = (I − A·W·Aᴴ)/σ².</summary>
    public Matrix<double> KnownPrior(ChannelPrior prior)
    {
        Matrix<Complex> filter = ChannelGains.PosteriorFilter(_gram, prior, _noiseVariance);
        Matrix<Complex> filtered = filter * _cross;
        Matrix<Complex> power = (filter * _gram * prior.Covariance) + prior.Mean.OuterProduct(prior.Mean.Conjugate());
        Matrix<Complex> whitened = (_derivativeGram - NarrowMatrix.Inner(_cross, filtered)) / _noiseVariance;
        return Build((p, q, k, l) => (filtered.At(k, q) * filtered.At(l, p)) + (power.At(k, l) * whitened.At(q, p)));
    }

    /// <summary>Twice the real part of a term in the parameters p and q, which belong to the users k and l.</summary>
    private Matrix<double> Build(Func<int, int, int, int, Complex> term) =>
        Matrix<double>.Build.Dense(_layout.Count, _layout.Count, (p, q) =>
            2 * term(p, q, _layout.SourceOf(p), _layout.SourceOf(q)).Real);
}
