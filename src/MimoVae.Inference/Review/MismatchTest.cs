namespace MimoVae.Inference;

/// <summary>
/// Recognises a capture in which the array's response errors are all that a fit leaves, so that neither a search nor a second
/// look could find more. With Z = R·A, the sources' beams hear the part Z·(AᴴRA)⁻¹·Zᴴ of R, however wrong A is. The rest must
/// be white noise, and the errors E = Z·(AᴴRA)⁻¹·AᴴA − A must be small and like no plane wave.
/// </summary>
internal sealed class MismatchTest(EstimatorPlan plan, Kernels kernels)
{
    /// <summary>With fewer dimensions beside the sources, these tests miss too much.</summary>
    private const int FewestDimensions = 12;

    /// <summary>The same for the snapshots beyond one for each source.</summary>
    private const int FewestSnapshots = 12;

    /// <summary>Each source must have a component of its own with this many times the noise, which noise alone does not give.</summary>
    private const double LeastComponentStrength = 6;

    /// <summary>A source with less than this share of the strongest one's power is pulled aside by that one's errors.</summary>
    private const double LeastPowerRange = 0.1;

    /// <summary>Beyond this mismatch, −5 dB, a source may be standing in for something else.</summary>
    private const double MostMismatch = 0.3;

    /// <summary>An element may be dead if it has less than this share of the signal that the fit expects of it.</summary>
    private const float LeastLiveShare = 0.1f;

    /// <summary>(AᴴRA)⁻¹, K×K.</summary>
    private readonly SmallMatrix _inversePower = new(plan.MostSources);

    /// <summary>X = Z·(AᴴRA)⁻¹, a source to a row.</summary>
    private readonly ComplexRows _heard = new(plan.MostSources, plan.Elements);

    /// <summary>E, a source to a row.</summary>
    private readonly ComplexRows _errors = new(plan.MostSources, plan.Elements);

    /// <summary>R − X·Zᴴ, N×N.</summary>
    private readonly ComplexRows _rest = new(plan.Elements, plan.Elements);

    /// <summary>A·mean ĥĥᴴ, a source to a row.</summary>
    private readonly ComplexRows _expected = new(plan.MostSources, plan.Elements);

    /// <summary>Each element's power: the first row as the beams hear it, and the second as the fit expects it.</summary>
    private readonly FloatRows _elementPowers = new(2, plan.Elements);

    private readonly FreeBeams _freeBeams = new(plan.Tables, plan.MostSources, kernels);

    /// <summary>What a fit leaves, if that is only noise and response errors; otherwise null.</summary>
    /// <param name="capture">The capture.</param>
    /// <param name="optimum">The fit.</param>
    /// <param name="needsMismatch">Whether to give null where the errors are no more than noise makes.</param>
    public PlainRest? Run(CaptureCovariance capture, Optimum optimum, bool needsMismatch)
    {
        Fit fit = optimum.Fit;
        if (!CanJudge(capture, optimum))
        {
            return null;
        }

        Moments moments = fit.Moments;
        int dimensions = moments.Elements - moments.Sources;
        double snapshots = moments.Snapshots - moments.Sources;
        ComplexRows heard = Listen(moments);
        double restPower = capture.Trace - SumOf(_elementPowers[0]);
        double noise = restPower / dimensions * moments.Snapshots / snapshots;
        bool hasMismatch = HasMismatch(fit, restPower);

        // The tests that cost least, and fail most often, come first.
        bool isPlain = (hasMismatch || !needsMismatch)
            && restPower > ReviewThresholds.ClearNoiseShare * capture.Trace
            && LeastComponentStrength * noise * SmallMatrix.TraceOfProduct(_inversePower, moments.Gram) < 1
            && IsWhite(capture, moments, heard, restPower)
            && AreAllLive(fit)
            && LeavesNoPlaneWave(fit, heard, restPower / dimensions);
        return isPlain ? new(noise, hasMismatch) : null;
    }

    private static double SumOf(ReadOnlySpan<float> values)
    {
        double sum = 0;
        foreach (float value in values)
        {
            sum += value;
        }

        return sum;
    }

    /// <summary>Whether the fit leaves more of what the beams hear than noise alone would.</summary>
    private static bool HasMismatch(Fit fit, double restPower)
    {
        Moments moments = fit.Moments;
        int dimensions = moments.Elements - moments.Sources;
        double misfit = (fit.LeastSquares.NoiseVariance * dimensions) - restPower;
        double restPerSource = (moments.Snapshots - moments.Sources) / moments.Sources;
        double evidence = Loss.Evidence(misfit * restPerSource / restPower, moments.Sources * dimensions, 1 + restPerSource);
        return evidence > ReviewThresholds.ConfirmedMismatchEvidence;
    }

    private bool CanJudge(CaptureCovariance capture, Optimum optimum)
    {
        Fit fit = optimum.Fit;
        int sources = fit.Hypothesis.Count;
        bool hasRoom = sources > 0 && capture.Elements - sources >= FewestDimensions && capture.Snapshots - sources >= FewestSnapshots;
        return hasRoom
            && capture.Weights.AreUniform
            && !DeadElements.HasSilent(capture)
            && optimum.Converged
            && optimum.OutwardPull < ReviewThresholds.OutwardPull
            && fit.LeastSquares.PowerRange > LeastPowerRange
            && fit.LeastSquares.EvidenceFor(fit.LeastSquares.Weakest) > plan.Thresholds.UserPrice
            && !optimum.Answer.HasCluster(plan.Grid, Thresholds.ClusterInBeams);
    }

    /// <summary>Returns X, and writes the power that the beams hear of each element.</summary>
    private ComplexRows Listen(Moments moments)
    {
        _inversePower.CopyFrom(moments.Power);
        _inversePower.Invert(floor: Rounding.LeastPowerPivot * moments.Trace);
        ComplexRows heard = _heard.Take(moments.Sources);
        kernels.Combine(moments.Steered, _inversePower, heard);
        kernels.SumOfProducts(heard, moments.Steered, _elementPowers[0]);
        return heard;
    }

    private bool IsWhite(CaptureCovariance capture, Moments moments, in ComplexRows heard, double restPower)
    {
        double squaredNorm = kernels.SubtractProducts(capture.Matrix, heard, moments.Steered, _rest);
        return !NoiseColour.Exceeds(squaredNorm, restPower, moments.Elements - moments.Sources, moments.Snapshots - moments.Sources);
    }

    private bool AreAllLive(Fit fit)
    {
        ComplexRows expected = _expected.Take(fit.Moments.Sources);
        kernels.Combine(fit.Moments.Steering, fit.LeastSquares.GainPower, expected);
        kernels.SumOfProducts(expected, fit.Moments.Steering, _elementPowers[1]);
        ReadOnlySpan<float> heardPowers = _elementPowers[0];
        ReadOnlySpan<float> expectedPowers = _elementPowers[1];
        for (int n = 0; n < heardPowers.Length; n++)
        {
            if (heardPowers[n] < LeastLiveShare * expectedPowers[n])
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>A faint source would show in the rest, and a reflection in its own source's errors.</summary>
    private bool LeavesNoPlaneWave(Fit fit, in ComplexRows heard, double restLevel)
    {
        Moments moments = fit.Moments;
        int dimensions = moments.Elements - moments.Sources;
        _freeBeams.PutNullsOn(fit);
        double strength = _freeBeams.StrongestIn(_rest) / restLevel;
        if (Loss.EvidenceOverMean(strength, moments.Snapshots - moments.Sources, dimensions) > plan.Thresholds.WorthSecondLook)
        {
            return false;
        }

        ComplexRows errors = _errors.Take(moments.Sources);
        kernels.Combine(heard, moments.Gram, errors);
        errors.Add(-1, moments.Steering);
        double mostShare = 0;
        ReadOnlySpan<float> strongest = _freeBeams.StrongestOfEach(errors);
        for (int k = 0; k < moments.Sources; k++)
        {
            double power = kernels.SquaredNorm(errors, k);
            if (!(power < MostMismatch * moments.Gram.Diagonal(k)))
            {
                return false;
            }

            mostShare = Math.Max(mostShare, strongest[k] / power);
        }

        return Loss.EvidenceOverMean(mostShare * dimensions, snapshots: 1, dimensions) < plan.Thresholds.WorthSecondLook;
    }
}
