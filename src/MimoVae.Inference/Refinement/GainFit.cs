using System.Numerics;

namespace MimoVae.Inference;

/// <summary>Fits a <see cref="GainModel"/>'s free parameters to a capture at given directions, and leaves the <see cref="Posterior"/> there.</summary>
internal sealed class GainFit(Moments moments, EstimatorPlan plan)
{
    /// <summary>A fit ends when its next step promises less than this, in nats.</summary>
    private const double Tolerance = 0.03;
    private const int MostRounds = 25;

    /// <summary>A user's power is at most this many times the capture's, which leaves room for coherent users that cancel.</summary>
    private const double MostPower = 10;

    /// <summary>Noise over user power, for the prior as a whole and for each independent user.</summary>
    private readonly double[] _ratios = new double[moments.MostUsers], _logRatios = new double[moments.MostUsers];
    private readonly SmallMatrix _factor = new(moments.MostUsers, moments.MostUsers), _whitened = new(moments.MostUsers, moments.MostUsers);
    private readonly SmallMatrix _vectors = new(moments.MostUsers, moments.MostUsers), _scratch = new(moments.MostUsers, moments.MostUsers);

    public Posterior Posterior { get; } = new(moments);

    /// <summary>Returns the loss with the model's penalties.</summary>
    /// <param name="model">The model.</param>
    /// <param name="warm">Whether the last fit was of the same model and users, at nearby directions.</param>
    public double Fit(GainModel model, bool warm)
    {
        if (moments.Users == 0)
        {
            Posterior.Compute(0, null);
            return Posterior.Loss;
        }

        double penalty = plan.Penalty(model, moments.Users);
        if (model == GainModel.Free)
        {
            FitCovariance();
            return Posterior.Loss + penalty;
        }

        if (!warm)
        {
            GuessRatios(shared: model == GainModel.Prior);
        }

        if (model == GainModel.Prior)
        {
            FitScale(plan.Prior(moments.Users));
        }
        else
        {
            penalty += FitPowers();
        }

        return Posterior.Loss + penalty;
    }

    /// <summary>Moment estimates that treat the steering vectors as orthogonal.</summary>
    private void GuessRatios(bool shared)
    {
        int users = moments.Users;
        double explained = 0, sum = 0;
        for (int k = 0; k < users; k++)
        {
            explained += moments.Power[k, k].Real / moments.Gram[k, k].Real;
        }

        double noise = Math.Max((moments.Trace - explained) / (moments.Elements - users), 1e-3 * moments.Trace / moments.Elements);
        for (int k = 0; k < users; k++)
        {
            double norm = moments.Gram[k, k].Real, snr = Math.Max((moments.Power[k, k].Real / (norm * noise)) - 1, 0.3) / norm;
            (_ratios[k], sum) = (1 / snr, sum + snr);
        }

        _ratios[0] = shared ? users / sum : _ratios[0];
    }

    /// <summary>MacKay's fixed point for Ω = ρ·Σ⁻¹: signal and noise each get their power over their share of the dimensions.</summary>
    private void FitScale(PreparedPrior prior)
    {
        int users = moments.Users;
        for (int round = 1; ; round++)
        {
            double ratio = _ratios[0];
            Posterior.Precision.SetScaled(ratio, prior.Precision, users);
            Posterior.Compute((users * Math.Log(ratio)) - prior.LogDeterminant, prior.HasMean ? prior.Mean : null);
            double dimensions = SmallMatrix.TraceOfProduct(Posterior.Filter, moments.Gram, users), signal = Deviation();
            double noise = Math.Max((moments.Elements * Posterior.NoiseVariance) - signal, 1e-3 * Posterior.NoiseVariance) / (moments.Elements - dimensions);
            double change = Math.Clamp(noise * dimensions / Math.Max(signal, 1e-300), 1e-3, 1e3);

            // Unlimited, the scale would swell until Σ's smallest eigenvalues let any gains through, and hide the way to the optimum.
            _ratios[0] = Math.Clamp(ratio * change, Math.Min(1, noise * moments.Gram[0, 0].Real / (MostPower * moments.Trace)), 1e9);
            if (round == MostRounds || moments.Snapshots * dimensions * (_ratios[0] - ratio) * (_ratios[0] - ratio) < 2 * Tolerance * ratio * _ratios[0])
            {
                Posterior.PriorCovariance.SetScaled(1 / ratio, prior.Covariance, users);
                return;
            }
        }
    }

    /// <summary>The mean of (ĥ − μ)ᴴ·Ω·(ĥ − μ) over the snapshots.</summary>
    private double Deviation()
    {
        int users = moments.Users;
        double deviation = SmallMatrix.TraceOfProduct(Posterior.Precision, Posterior.GainPower, users);
        if (Posterior.HasMean)
        {
            _scratch.SetProduct(Posterior.Precision, Posterior.PriorMean, users, users, 1);
            for (int k = 0; k < users; k++)
            {
                deviation += SmallMatrix.RealDot(_scratch[k, 0], Posterior.PriorMean[k, 0] - (2 * Posterior.MeanGain[k, 0]));
            }
        }

        return deviation;
    }

    /// <summary>The same fixed point for each user, with a normal prior on how far the log powers spread. Returns that prior's penalty.</summary>
    private double FitPowers()
    {
        int users = moments.Users, snapshots = moments.Snapshots;
        double stiffness = plan.PowerStiffness;
        Posterior.Precision.SetIdentity(users);
        Posterior.PriorCovariance.SetIdentity(users);
        for (int round = 1; ; round++)
        {
            double logDeterminant = 0, dimensions = 0, signal = 0, penalty = 0, promise = 0;
            for (int k = 0; k < users; k++)
            {
                (Posterior.Precision[k, k], Posterior.PriorCovariance[k, k]) = (_ratios[k], 1 / _ratios[k]);
                logDeterminant += _logRatios[k] = Math.Log(_ratios[k]);
            }

            Posterior.Compute(logDeterminant, null);
            for (int k = 0; k < users; k++)
            {
                dimensions += 1 - (_ratios[k] * Posterior.Filter[k, k].Real);
                signal += _ratios[k] * Posterior.GainPower[k, k].Real;
            }

            double noise = Math.Max((moments.Elements * Posterior.NoiseVariance) - signal, 1e-3 * Posterior.NoiseVariance) / (moments.Elements - dimensions);
            for (int k = 0; k < users; k++)
            {
                double share = Math.Max(1 - (_ratios[k] * Posterior.Filter[k, k].Real), 1e-9), weakness = _logRatios[k] - (logDeterminant / users);
                double slope = (snapshots * ((_ratios[k] * Posterior.GainPower[k, k].Real / noise) - share)) + (stiffness * weakness);
                double next = Math.Clamp(_ratios[k] / Math.Clamp(1 + (slope / ((snapshots * share) + stiffness)), 0.05, 1e3), 1e-9, 1e9);
                promise += next is > 1e-9 and < 1e9 ? slope * slope / ((snapshots * share * share) + stiffness) / 2 : 0;
                penalty += stiffness * weakness * weakness / 2;
                _ratios[k] = next;
            }

            if (round == MostRounds || promise < Tolerance)
            {
                return penalty;
            }
        }
    }

    /// <summary>With AᴴA = L·Lᴴ and L⁻¹·AᴴRA·L⁻ᴴ = U·Λ·Uᴴ, the likeliest covariance is L⁻ᴴ·U·(Λ − σ²)₊·Uᴴ·L⁻¹.</summary>
    private void FitCovariance()
    {
        int users = moments.Users;
        Decompositions.Cholesky(moments.Gram, LeastSquaresCheck.Loading * moments.Gram[0, 0].Real, _factor, users);
        _scratch.SetScaled(1, moments.Power, users);
        Decompositions.SolveLower(_factor, _scratch, users);
        _whitened.SetConjugateTranspose(_scratch, users, users);
        Decompositions.SolveLower(_factor, _whitened, users);
        Decompositions.Diagonalise(_whitened, _vectors, users);
        double residual = moments.Trace, logDeterminant = 0;
        for (int k = 0; k < users; k++)
        {
            residual -= _whitened[k, k].Real;
        }

        double noise = Math.Max(residual, 1e-6 * moments.Trace) / (moments.Elements - users);
        _scratch.SetProduct(_factor, _vectors, users, users, users);
        for (int k = 0; k < users; k++)
        {
            double ratio = 1 / Math.Max((_whitened[k, k].Real / noise) - 1, 1e-3);
            logDeterminant += Math.Log(ratio * _factor[k, k].Real * _factor[k, k].Real);
            for (int i = 0; i < users; i++)
            {
                _vectors[k, i] = ratio * Complex.Conjugate(_scratch[i, k]);
            }
        }

        Posterior.Precision.SetProduct(_scratch, _vectors, users, users, users);
        Posterior.PriorCovariance.SetScaled(1, Posterior.Precision, users);
        Posterior.PriorCovariance.Invert(users, 1e-15);
        Posterior.Compute(logDeterminant, null);
    }
}
