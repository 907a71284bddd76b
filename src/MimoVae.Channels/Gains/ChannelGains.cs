using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels;

/// <summary>
/// Closed-form estimates of the gains H in Y = A·H + noise, once the directions are known or estimated. They take the
/// capture as it was recorded, and allow for the calibration's offsets and noise.
/// </summary>
public static class ChannelGains
{
    /// <summary>The gains (AᴴA)⁻¹·Aᴴ·Y, which need no prior. Users with one steering vector share their sum equally.</summary>
    public static GainEstimate LeastSquares(AntennaArray array, IReadOnlyList<Direction> directions, Capture capture)
    {
        ArgumentNullException.ThrowIfNull(array);
        ArgumentNullException.ThrowIfNull(directions);
        Guard.CaptureFits(capture, array);
        Guard.FewerUsersThanElements(directions.Count, array);
        Capture whitened = array.Signal.Noise.Whiten(array.WithoutOffsets(capture));
        double energy = MatchedFilter.Energy(whitened);
        if (directions.Count == 0)
        {
            var none = Matrix<Complex>.Build.Dense(0, capture.Snapshots);
            return new(directions, none, Matrix<Complex>.Build.Dense(0, 0), energy / capture.Samples.Length);
        }

        Matrix<Complex> steering = array.Signal.WhitenedResponse.Steering(array.Signal.Space.Locate(directions));
        Matrix<Complex> inverse = NarrowMatrix.PseudoInverse(NarrowMatrix.Inner(steering, steering), out int rank);
        Matrix<Complex> gains = MatchedFilter.Outputs(steering, whitened);
        double explained = Unmix(inverse, gains);
        double noiseVariance = Math.Max(0, energy - explained) / ((double)capture.Snapshots * (array.Elements - rank));
        return new(directions, gains, inverse * noiseVariance, noiseVariance);
    }

    /// <summary>
    /// The exact Gaussian posterior of each snapshot's gains, which minimises the ELBO loss at these directions: its mean is
    /// (AᴴA + σ²Σ⁻¹)⁻¹·(Aᴴy + σ²Σ⁻¹μ) and its covariance σ²·(AᴴA + σ²Σ⁻¹)⁻¹. Σ may be singular, and σ² zero.
    /// </summary>
    /// <param name="array">The array.</param>
    /// <param name="directions">The users' directions, in the prior's order.</param>
    /// <param name="capture">The capture.</param>
    /// <param name="prior">The distribution of the gains.</param>
    /// <param name="noiseVariance">The noise variance at one element.</param>
    public static GainEstimate Posterior(AntennaArray array, IReadOnlyList<Direction> directions, Capture capture, ChannelPrior prior, double noiseVariance)
    {
        ArgumentNullException.ThrowIfNull(array);
        Guard.CaptureFits(capture, array);
        CheckModel(directions, prior, noiseVariance);
        Matrix<Complex> steering = array.Signal.WhitenedResponse.Steering(array.Signal.Space.Locate(directions));
        Matrix<Complex> gram = NarrowMatrix.Inner(steering, steering);
        Matrix<Complex> filter = PosteriorFilter(gram, prior, noiseVariance);
        Capture whitened = array.Signal.Noise.Whiten(array.WithoutOffsets(capture));
        Matrix<Complex> filtered = NarrowMatrix.Inner(filter, MatchedFilter.Outputs(steering, whitened));
        var offset = prior.Mean - (filter * (gram * prior.Mean));
        var gains = Matrix<Complex>.Build.Dense(prior.Users, capture.Snapshots, (k, m) => filtered.At(k, m) + offset[k]);
        return new(directions, gains, filter * noiseVariance, noiseVariance);
    }

    /// <summary>W = (AᴴA + σ²Σ⁻¹)⁻¹, written as F·(FᴴAᴴA·F + σ²I)⁻¹·Fᴴ with Σ = F·Fᴴ so that Σ need not be inverted.</summary>
    internal static Matrix<Complex> PosteriorFilter(Matrix<Complex> gram, ChannelPrior prior, double noiseVariance)
    {
        Matrix<Complex> inner = NarrowMatrix.Inner(prior.Factor, gram * prior.Factor) + Matrix<Complex>.Build.DenseDiagonal(prior.Users, noiseVariance);
        return (prior.Factor * NarrowMatrix.PseudoInverse(inner, out _)).ConjugateTransposeAndMultiply(prior.Factor);
    }

    internal static void CheckModel(IReadOnlyList<Direction> directions, ChannelPrior prior, double noiseVariance)
    {
        ArgumentNullException.ThrowIfNull(directions);
        ArgumentNullException.ThrowIfNull(prior);
        Guard.InRange(noiseVariance, 0, 1e100, "The noise variance");
        if (directions.Count != prior.Users)
        {
            throw new ArgumentException(
                $"There are {directions.Count} directions but the prior is for {prior.Users} users. "
                + "Give one direction for each user.",
                nameof(directions));
        }
    }

    /// <summary>Replaces each snapshot's outputs x = Aᴴ·y with its gains h = (AᴴA)⁻¹·x. Returns the energy Σ hᴴ·x that they explain.</summary>
    private static double Unmix(Matrix<Complex> inverse, Matrix<Complex> outputs)
    {
        int users = inverse.RowCount;
        Complex[] weights = inverse.AsColumnMajorArray();
        Complex[] all = outputs.AsColumnMajorArray();
        Span<Complex> matched = stackalloc Complex[users];
        double explained = 0;
        for (int start = 0; start < all.Length; start += users)
        {
            all.AsSpan(start, users).CopyTo(matched);
            for (int k = 0; k < users; k++)
            {
                // The inverse is Hermitian, so its row k is the conjugate of its column k.
                Complex gain = NarrowMatrix.Dot(weights.AsSpan(k * users, users), matched);
                all[start + k] = gain;
                explained += (Complex.Conjugate(gain) * matched[k]).Real;
            }
        }

        return explained;
    }
}
