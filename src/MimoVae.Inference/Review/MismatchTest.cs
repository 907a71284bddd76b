using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// Recognises a capture in which the array's response errors are all that a fit leaves, so that neither a search nor a second
/// look could find more. With Z = R·A, the sources' beams hear the part X·Zᴴ of R, where X = Z·(AᴴRA)⁻¹, however wrong A is.
/// The rest must be white noise, and the errors E = X·AᴴA − A must be small and like no plane waves.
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

    /// <summary>Telling several reflections from a response error takes this many dimensions.</summary>
    private const int FewestDimensionsForPaths = 20;

    /// <summary>A random vector's <see cref="Spectrum.Peakedness"/> is 2 ± 2/√dimensions. Reflections add this many of those.</summary>
    private const double PeakedDeviations = 6;

    /// <summary>An element may be dead if it has less than this share of the signal that the fit expects of it.</summary>
    private const float LeastLiveShare = 0.1f;

    /// <summary>(AᴴRA)⁻¹, K×K.</summary>
    private readonly SmallMatrix _inversePower = new(plan.MostSources);

    /// <summary>X, a source to a row.</summary>
    private readonly ComplexRows _heard = new(plan.MostSources, plan.Elements);

    /// <summary>E, a source to a row.</summary>
    private readonly ComplexRows _errors = new(plan.MostSources, plan.Elements);

    /// <summary>R − X·Zᴴ, N×N.</summary>
    private readonly ComplexRows _rest = new(plan.Elements, plan.Elements);

    /// <summary>A·mean ĥĥᴴ, a source to a row.</summary>
    private readonly ComplexRows _expected = new(plan.MostSources, plan.Elements);

    // Each element's power in what the beams hear, in what the fit expects, and in E.
    private readonly FloatRows _heardPowers = new(1, plan.Elements);
    private readonly FloatRows _expectedPowers = new(1, plan.Elements);
    private readonly FloatRows _errorPowers = new(1, plan.Elements);

    private readonly FreeBeams _freeBeams = new(plan.Tables, plan.MostSources, kernels);

    /// <summary>What a fit leaves, if that is only noise and response errors; otherwise null.</summary>
    /// <param name="capture">The capture.</param>
    /// <param name="optimum">The fit.</param>
    /// <param name="needsMismatch">Whether to give null where the errors are no more than noise makes.</param>
    public PlainRest? Run(CaptureCovariance capture, Optimum optimum, bool needsMismatch)
    {
        if (!CanJudge(capture, optimum))
        {
            return null;
        }

        Fit fit = optimum.Fit;
        Moments moments = fit.Moments;
        _inversePower.CopyFrom(moments.Power);
        _inversePower.Invert(floor: Rounding.LeastPowerPivot * moments.Trace);
        ComplexRows heard = _heard.Take(moments.Sources);
        kernels.Combine(moments.Steered, _inversePower, heard);
        kernels.SumOfProducts(heard, moments.Steered, _heardPowers[0]);

        int dimensions = moments.Elements - moments.Sources;
        double snapshots = moments.Snapshots - moments.Sources;
        double restPower = capture.Trace - SumAndLargest(_heardPowers[0]).Sum;
        double noise = restPower / dimensions * moments.Snapshots / snapshots;
        bool hasMismatch = HasMismatch(fit, restPower);

        // The weakest component has at least the power 1/tr(AᴴA·(AᴴRA)⁻¹).
        bool hasOwnComponents = LeastComponentStrength * noise * SmallMatrix.TraceOfProduct(_inversePower, moments.Gram) < 1;
        bool isAboveRounding = restPower > ReviewThresholds.ClearNoiseShare * capture.Trace;
        if ((needsMismatch && !hasMismatch) || !hasOwnComponents || !isAboveRounding)
        {
            return null;
        }

        double squaredNorm = kernels.SubtractProducts(capture.Matrix, heard, moments.Steered, _rest);
        if (NoiseColour.Exceeds(squaredNorm, restPower, dimensions, snapshots) || HasDeadElement(fit, _heardPowers[0]))
        {
            return null;
        }

        ComplexRows errors = _errors.Take(moments.Sources);
        kernels.Combine(heard, moments.Gram, errors);
        errors.Add(-1, moments.Steering);

        // A faint source would show in the rest, and a reflection in its own source's errors.
        FreeBeams.Spectra spectra = _freeBeams.Scan(fit, _rest, errors);
        double faintEvidence = Loss.EvidenceOverMean(spectra.OfCovariance.Strongest * dimensions / restPower, snapshots, dimensions);
        if (faintEvidence > plan.Thresholds.WorthSecondLook || MayBePlaneWaves(moments, errors, spectra.OfVectors))
        {
            return null;
        }

        return new(noise, hasMismatch ? DoubtsAbout(errors) : Doubts.None);
    }

    private static (double Sum, float Largest) SumAndLargest(ReadOnlySpan<float> values)
    {
        double sum = 0;
        float largest = 0;
        foreach (float value in values)
        {
            sum += value;
            largest = float.MaxNative(largest, value);
        }

        return (sum, largest);
    }

    /// <summary>
    /// Whether the fit leaves more of what the beams hear than noise alone would. That misfit has K·(N − K) complex values, and
    /// the rest has (M − K)/K times as many.
    /// </summary>
    private static bool HasMismatch(Fit fit, double restPower)
    {
        Moments moments = fit.Moments;
        int dimensions = moments.Elements - moments.Sources;
        double misfit = (fit.LeastSquares.NoiseVariance * dimensions) - restPower;
        double timesAsMany = (moments.Snapshots - moments.Sources) / moments.Sources;
        double evidence = Loss.Evidence(misfit * timesAsMany / restPower, moments.Sources * dimensions, 1 + timesAsMany);
        return evidence > ReviewThresholds.ConfirmedMismatchEvidence;
    }

    private bool CanJudge(CaptureCovariance capture, Optimum optimum)
    {
        Fit fit = optimum.Fit;
        int sources = fit.Hypothesis.Count;
        bool hasRoom = sources > 0 && capture.Elements - sources >= FewestDimensions && capture.Snapshots - sources >= FewestSnapshots;
        return hasRoom
            && !plan.Tables.HasHighSidelobes
            && capture.Weights.AreUniform
            && !DeadElements.HasSilent(capture)
            && optimum.Converged
            && optimum.OutwardPull < ReviewThresholds.OutwardPull
            && fit.LeastSquares.PowerRange > LeastPowerRange
            && fit.LeastSquares.EvidenceFor(fit.LeastSquares.Weakest) > plan.Thresholds.UserPrice
            && !optimum.Answer.HasCluster(plan.Grid, Thresholds.ClusterInBeams);
    }

    private bool HasDeadElement(Fit fit, ReadOnlySpan<float> heardPowers)
    {
        ComplexRows expected = _expected.Take(fit.Moments.Sources);
        Span<float> expectedPowers = _expectedPowers[0];
        kernels.Combine(fit.Moments.Steering, fit.LeastSquares.GainPower, expected);
        kernels.SumOfProducts(expected, fit.Moments.Steering, expectedPowers);
        for (int n = 0; n < heardPowers.Length; n++)
        {
            if (heardPowers[n] < LeastLiveShare * expectedPowers[n])
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether some source's errors are too large, or look like one reflection or like a few.</summary>
    private bool MayBePlaneWaves(Moments moments, in ComplexRows errors, ReadOnlySpan<Spectrum> spectra)
    {
        int dimensions = moments.Elements - moments.Sources;
        double mostPeakedness = dimensions < FewestDimensionsForPaths ? 0 : 2 + (PeakedDeviations * 2 / Math.Sqrt(dimensions));
        double mostShare = 0;
        for (int k = 0; k < moments.Sources; k++)
        {
            double power = kernels.SquaredNorm(errors, k);
            double mismatch = power / moments.Gram.Diagonal(k);
            bool mayBePaths = mismatch > SignatureFit.LeastHiddenShare && spectra[k].Peakedness > mostPeakedness;
            if (mayBePaths || !(mismatch < MostMismatch))
            {
                return true;
            }

            mostShare = Math.Max(mostShare, spectra[k].Strongest / power);
        }

        return Loss.EvidenceOverMean(mostShare * dimensions, snapshots: 1, dimensions) > plan.Thresholds.WorthSecondLook;
    }

    /// <summary>Errors that crowd on one element point to its cable or its antenna.</summary>
    private Doubts DoubtsAbout(in ComplexRows errors)
    {
        kernels.SumOfProducts(errors, errors, _errorPowers[0]);
        (double sum, float largest) = SumAndLargest(_errorPowers[0]);
        double overMean = largest * plan.Elements / sum;
        double evidence = Loss.EvidenceOverMean(overMean, snapshots: errors.Rows, plan.Elements);
        bool isFaulty = evidence > plan.Thresholds.LeftOver && overMean > ReviewThresholds.FaultyElementPower;
        return Doubts.ArrayMismatch | (isFaulty ? Doubts.FaultyElement : Doubts.None);
    }
}
