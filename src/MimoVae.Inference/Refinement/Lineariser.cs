using System.Numerics;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// Computes the loss's gradient and curvature in the sources' coordinates. The curvature is the Fisher information of the fitted
/// gain model, rescaled to the power that the capture shows for each source: where the prior is too wide, its own curvature
/// would stall the steps. A free covariance adds the terms of its <see cref="ExcessPower"/>.
/// Below, the parameters p and q belong to the sources k and l.
/// </summary>
internal sealed class Lineariser(EstimatorPlan plan, Projector projector)
{
    /// <summary>A source counts as having at least this share of its expected power, so that its steps stay bounded.</summary>
    private const double LeastPowerShare = 0.05;

    /// <summary>B = DᴴA·F, P×K: how much of each derivative the gains absorb.</summary>
    private readonly SmallMatrix _absorbed = new(plan.MostParameters, plan.MostSources);

    /// <summary>DᴴA·(AᴴA)⁻¹, P×K: B for a free covariance, which absorbs whatever part of a move lies in the span of A.</summary>
    private readonly SmallMatrix _absorbedFreely = new(plan.MostParameters, plan.MostSources);

    /// <summary>AᴴD, K×P.</summary>
    private readonly SmallMatrix _slopeGramAdjoint = new(plan.MostSources, plan.MostParameters);

    /// <summary>B·AᴴD, P×P.</summary>
    private readonly SmallMatrix _absorbedSquare = new(plan.MostParameters);

    /// <summary>S = Ω⁻¹ − F + μμᴴ/σ², K×K: what the model expects of ĥ·ĥᴴ/σ².</summary>
    private readonly SmallMatrix _expectedPower = new(plan.MostSources);

    /// <summary>Γ = F·AᴴA, K×K: how much of each true gain reaches each estimated one.</summary>
    private readonly SmallMatrix _resolution = new(plan.MostSources);

    /// <summary>wₖ: for each source, the root of its measured power over its expected power.</summary>
    private readonly double[] _weights = new double[plan.MostSources];

    /// <summary>Room for <see cref="ExcessPower.AddTo"/>.</summary>
    private readonly double[] _logSlopes = new double[plan.MostParameters];

    public void Linearise(CaptureCovariance capture, Fit fit, Quadratic result)
    {
        Moments moments = fit.Moments;
        GainModel model = fit.Hypothesis.Model;
        SlopeMoments slopes = projector.ProjectSlopes(capture, moments);
        result.Reshape(moments.Layout, nuisances: model == GainModel.Independent ? moments.Sources : 0);

        _absorbed.SetProduct(slopes.Gram, fit.Posterior.Filter);
        WriteGradient(fit, slopes, _absorbed, result.Gradient);

        WriteExpectedPower(fit.Gains, _expectedPower, _weights);
        if (model == GainModel.Free)
        {
            _absorbedFreely.SetProduct(slopes.Gram, fit.LeastSquares.InverseGram);
            WriteCurvature(fit, slopes, _absorbedFreely, _expectedPower, _weights, result);
            ExcessPower.AddTo(fit, slopes, _absorbedFreely, _logSlopes, result);
        }
        else
        {
            WriteCurvature(fit, slopes, _absorbed, _expectedPower, _weights, result);
        }

        if (model == GainModel.Independent)
        {
            WritePowerRows(fit, _absorbed, _weights, result);
        }
    }

    /// <summary>At the optimal posterior only the reconstruction error moves: (2M/σ²)·Re dₚᴴ·E[(A·h − y)·conj(hₖ)].</summary>
    private static void WriteGradient(Fit fit, SlopeMoments slopes, SmallMatrix absorbed, Span<double> gradient)
    {
        Posterior posterior = fit.Posterior;
        ParameterLayout layout = fit.Moments.Layout;
        for (int p = 0; p < gradient.Length; p++)
        {
            int k = layout.SourceOf(p);
            double modelled = SmallMatrix.RowDot(slopes.Gram, p, posterior.GainPower, k);
            double observed = SmallMatrix.RowDot(slopes.Power, p, posterior.Filter, k);
            if (posterior.HasMean)
            {
                observed += SmallMatrix.RealDot(slopes.Mean[p], posterior.Offset[k]);
            }

            // The last term comes from the posterior's covariance.
            double misfit = (modelled - observed) / posterior.NoiseVariance;
            gradient[p] = 2 * fit.Moments.Snapshots * (misfit + absorbed[p, k].Real);
        }
    }

    private static void WriteExpectedPower(FittedGains gains, SmallMatrix expected, Span<double> weights)
    {
        Posterior posterior = gains.Posterior;
        double noisePrecision = 1 / posterior.NoiseVariance;
        expected.SetSum(gains.Prior.Covariance, -1, posterior.Filter);
        for (int k = 0; k < expected.Rows; k++)
        {
            for (int l = 0; posterior.HasMean && l < expected.Rows; l++)
            {
                expected[k, l] += noisePrecision * posterior.PriorMean[k] * Complex.Conjugate(posterior.PriorMean[l]);
            }

            double measured = noisePrecision * posterior.GainPower.Diagonal(k);
            double share = measured / Math.Max(expected.Diagonal(k), Rounding.LeastDivisor);
            weights[k] = Math.Sqrt(share > LeastPowerShare ? share : LeastPowerShare);
        }
    }

    /// <summary>
    /// Entry (p, q) is 2M·wₖ·wₗ·Re[(DᴴD − B·AᴴD)[p, q]·S[l, k] + B[p, l]·B[q, k]]. A free covariance absorbs the second term.
    /// </summary>
    private void WriteCurvature(
        Fit fit, SlopeMoments slopes, SmallMatrix absorbed, SmallMatrix expected, ReadOnlySpan<double> weights,
        Quadratic result)
    {
        ParameterLayout layout = fit.Moments.Layout;
        bool hasSecondTerm = fit.Hypothesis.Model != GainModel.Free;
        _slopeGramAdjoint.SetAdjoint(slopes.Gram);
        _absorbedSquare.SetProduct(absorbed, _slopeGramAdjoint);
        for (int p = 0; p < layout.Count; p++)
        {
            int k = layout.SourceOf(p);
            for (int q = 0; q <= p; q++)
            {
                int l = layout.SourceOf(q);
                double information = SmallMatrix.RealDot(slopes.Square[p, q] - _absorbedSquare[p, q], expected[k, l]);
                if (hasSecondTerm)
                {
                    information += (absorbed[p, l] * absorbed[q, k]).Real;
                }

                result[p, q] = 2 * fit.Moments.Snapshots * weights[k] * weights[l] * information;
            }

            // A source is known to be within about a beam, even where the capture says nothing.
            double beam = plan.Grid.Beam(layout.AxisOf(p));
            result[p, p] = Math.Max(result[p, p], 0) + (1 / (beam * beam));
        }
    }

    /// <summary>
    /// Adds the log powers as nuisance parameters, so that the step and the standard errors allow for refitting them. Log power l
    /// has the information 2M·wₖ·Re(Γ[l, k]·B[p, l]) with parameter p, and M·Re(Γ[k, l]·Γ[l, k]) with log power k. The prior on
    /// the powers' spread adds its stiffness to the diagonal.
    /// </summary>
    private void WritePowerRows(Fit fit, SmallMatrix absorbed, ReadOnlySpan<double> weights, Quadratic result)
    {
        ParameterLayout layout = fit.Moments.Layout;
        double snapshots = fit.Moments.Snapshots;
        _resolution.SetProduct(fit.Posterior.Filter, fit.Moments.Gram);
        for (int l = 0; l < layout.Sources; l++)
        {
            int row = layout.Count + l;
            for (int p = 0; p < layout.Count; p++)
            {
                int k = layout.SourceOf(p);
                result[row, p] = 2 * snapshots * weights[k] * (_resolution[l, k] * absorbed[p, l]).Real;
            }

            for (int k = 0; k <= l; k++)
            {
                result[row, layout.Count + k] = snapshots * (_resolution[k, l] * _resolution[l, k]).Real;
            }

            result[row, row] += plan.PowerStiffness;
        }
    }
}
