namespace MimoVae.Inference;

/// <summary>
/// Looks for what a fit leaves unexplained, in every beam and at every element. A beam a has the strength
/// mean |aᴴ(y − A·ĥ)|² over that of noise alone, σ²·(aᴴa − aᴴA·F·Aᴴa): the likelihood-ratio statistic for one more source.
/// The residual's covariance is R − V·Aᴴ − A·Vᴴ, with V = R·A·F + ȳ·cᴴ − A·(mean ĥĥᴴ)/2.
/// </summary>
internal sealed class ResidualScan(BeamTables tables, int mostSources, Kernels kernels)
{
    /// <summary>
    /// Right beside a source both terms of the strength vanish. This floor keeps rounding from showing as a source
    /// there.
    /// </summary>
    public const float LeastFreeShare = 0.02f;

    /// <summary>Even beside two sources in one place, a strong source that is left over has to show.</summary>
    private const double LeastTrustedShare = 0.9;

    private readonly Beamformer _beamformer = new(tables, mostSources, kernels);

    /// <summary>V, a source to a row.</summary>
    private readonly ComplexRows _explained = new(mostSources, tables.Beams.Rows);

    /// <summary>Room for V or A with the elements' weights, which the tables' beams lack.</summary>
    private readonly ComplexRows _weighted = new(mostSources, tables.Beams.Rows);

    /// <summary>cᴴ, 1×K.</summary>
    private readonly SmallMatrix _offsetAdjoint = new(1, mostSources);

    /// <summary>aᴴV: a row for each source, and a column for each cell.</summary>
    private readonly ComplexRows _explainedBeams = new(mostSources, tables.Columns);

    /// <summary>aᴴA, shaped alike.</summary>
    private readonly ComplexRows _steeringBeams = new(mostSources, tables.Columns);

    /// <summary>aᴴA·F, shaped alike.</summary>
    private readonly ComplexRows _filteredBeams = new(mostSources, tables.Columns);

    /// <summary>Re aᴴV·Aᴴa for each cell.</summary>
    private readonly FloatRows _explainedPower = new(1, tables.Columns);

    /// <summary>aᴴA·F·Aᴴa for each cell.</summary>
    private readonly FloatRows _absorbedNorm = new(1, tables.Columns);

    /// <summary>σ² times the strength, for each cell.</summary>
    private readonly FloatRows _beamResiduals = new(1, tables.Columns);
    private readonly FloatRows _elementResiduals = new(1, tables.Beams.Rows);

    public Leftover Scan(in Problem problem, Fit fit)
    {
        ComplexRows explained = Explain(problem.Capture, fit);
        Span<float> residuals = _beamResiduals[0];
        float trusted = TrustedShare(fit);
        float largest = ScanBeams(problem, fit, explained, trusted, residuals);
        int peak = kernels.IndexOfLargest(residuals, problem.Rules.IsOpen ? tables.IsCell : tables.InSector);

        // The gains absorb tr(F·AᴴA) of the dimensions, and the noise variance is the mean power of the others.
        Moments moments = fit.Moments;
        double noise = fit.Posterior.NoiseVariance;
        double dimensions = moments.Elements - SmallMatrix.TraceOfProduct(fit.Posterior.Filter, moments.Gram);
        double allowed = Loss.EvidenceOverMean(residuals[peak] / noise, moments.Snapshots, dimensions);
        double anywhere = largest == residuals[peak]
            ? allowed
            : Loss.EvidenceOverMean(largest / noise, moments.Snapshots, dimensions);
        double elementPower = ScanElements(problem.Capture, fit, explained, trusted) / noise;
        double worstElement = Loss.EvidenceOverMean(elementPower, moments.Snapshots, moments.Elements);
        return new(allowed, anywhere, largest, PeakLocator.Locate(tables.Grid, residuals, peak), worstElement, elementPower);
    }

    /// <summary>The share of a beam's or an element's power that lies above V's rounding. It shrinks as two sources meet.</summary>
    private static float TrustedShare(Fit fit)
    {
        double rounding = Rounding.OfBeamPower;
        for (int k = 0; k < fit.Moments.Sources; k++)
        {
            double inflation = fit.Posterior.Filter.Diagonal(k) * fit.Moments.Gram.Diagonal(k);
            rounding = double.MaxNative(rounding, Rounding.OfBeamPowerPerInflation * inflation);
        }

        return (float)double.MaxNative(1 - rounding, LeastTrustedShare);
    }

    /// <summary>V.</summary>
    private ComplexRows Explain(CaptureCovariance capture, Fit fit)
    {
        Posterior posterior = fit.Posterior;
        ComplexRows explained = _explained.Take(fit.Moments.Sources);
        kernels.Combine(fit.Moments.Steered, posterior.Filter, explained);
        kernels.AddCombined(fit.Moments.Steering, posterior.GainPower, -0.5, explained);
        if (posterior.HasMean)
        {
            _offsetAdjoint.SetAdjoint(posterior.Offset);
            kernels.AddCombined(capture.Mean, _offsetAdjoint, 1, explained);
        }

        return explained;
    }

    /// <summary>Writes σ² times each beam's strength, and returns the largest.</summary>
    private float ScanBeams(in Problem problem, Fit fit, in ComplexRows explained, float trusted, Span<float> residuals)
    {
        ComplexRows explainedBeams = _explainedBeams.Take(explained.Rows);
        ComplexRows steeringBeams = _steeringBeams.Take(explained.Rows);
        ComplexRows filteredBeams = _filteredBeams.Take(explained.Rows);
        ElementWeights weights = problem.Capture.Weights;
        _beamformer.Steer(weights.Applied(explained, _weighted), explainedBeams);
        _beamformer.Steer(weights.Applied(fit.Moments.Steering, _weighted), steeringBeams);
        kernels.Combine(steeringBeams, fit.Posterior.Filter, filteredBeams);
        kernels.SumOfProducts(explainedBeams, steeringBeams, _explainedPower[0]);
        kernels.SumOfProducts(filteredBeams, steeringBeams, _absorbedNorm[0]);
        kernels.Residuals(problem.Beams.Power, trusted, _explainedPower[0], residuals);
        return kernels.DivideByFreeNorms(residuals, problem.Beams.Norms, _absorbedNorm[0], LeastFreeShare);
    }

    /// <summary>The largest residual power of any element.</summary>
    private float ScanElements(CaptureCovariance capture, Fit fit, in ComplexRows explained, float trusted)
    {
        Span<float> residuals = _elementResiduals[0];
        kernels.SumOfProducts(explained, fit.Moments.Steering, residuals);
        return kernels.Residuals(capture.Diagonal, trusted, residuals, residuals);
    }
}
