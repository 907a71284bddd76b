using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// Measures how far the array departs from its description in one capture. A response error E in Y = (A + E)·H + noise is
/// the same in every snapshot, so it shows as a residual that follows a source's gains. With ĥ the least-squares gains,
/// mean (y − A·ĥ)·ĥᴴ = R·A·(AᴴA)⁻¹ − A·mean ĥĥᴴ. Column k of that is what pushes source k off its direction, and noise alone
/// gives it σ²·mean|ĥₖ|²/M in each dimension.
/// </summary>
internal sealed class ResponseErrors(EstimatorPlan plan, Kernels kernels)
{
    /// <summary>The residual's correlation with the gains, a source to a row.</summary>
    private readonly ComplexRows _correlations = new(plan.MostSources, plan.Elements);

    private readonly DirectionCovariance[] _covariances = new DirectionCovariance[plan.MostSources];

    public Measurement Measure(Optimum optimum)
    {
        Moments moments = optimum.Fit.Moments;
        LeastSquares leastSquares = optimum.Fit.LeastSquares;
        ComplexRows correlations = _correlations.Take(moments.Sources);
        kernels.Combine(moments.Steered, leastSquares.InverseGram, correlations);
        kernels.AddCombined(moments.Steering, leastSquares.GainPower, -1, correlations);

        // Fitting a direction cosine uses up half a complex dimension.
        int spare = moments.Elements - moments.Sources;
        double dimensions = Math.Max(spare - (plan.Grid.Axes / 2.0), Widening.FewestValues);
        double noiseValues = moments.Snapshots * spare;
        double freeValues = Math.Max(noiseValues - (moments.Layout.Count / 2.0), Widening.FewestValues);
        double noiseVariance = leastSquares.NoiseVariance * noiseValues / freeValues;
        double forNoise = noiseValues / freeValues * Widening.ForFewValues(2 * freeValues);

        double largest = 0;
        optimum.Quadratic.WriteCovariances(_covariances);
        for (int k = 0; k < moments.Sources; k++)
        {
            double expected = dimensions * noiseVariance * leastSquares.GainPower.Diagonal(k) / moments.Snapshots;
            double excess = Math.Min(kernels.SquaredNorm(correlations, k) / expected, moments.Snapshots);
            _covariances[k] = forNoise * Widening.ForExcess(excess, dimensions, moments.Snapshots) * _covariances[k];
            largest = excess > largest ? excess : largest;
        }

        // This is the test for a source in one beam, with the roles of snapshots and elements swapped.
        double evidence = Loss.EvidenceOverMean(largest, snapshots: dimensions, dimensions: moments.Snapshots);
        return new(_covariances.AsMemory(0, moments.Sources), evidence);
    }

    /// <summary>It holds until the next measurement.</summary>
    /// <param name="Covariances">The covariance of each source's direction, widened by its response error.</param>
    /// <param name="Evidence">The nats that a response error would gain, for the source that has the largest.</param>
    internal readonly record struct Measurement(ReadOnlyMemory<DirectionCovariance> Covariances, double Evidence);
}
