using System.Numerics;
using MathNet.Numerics;

namespace MimoVae.Inference;

/// <summary>Recognises the sources that a receiver makes itself, by how their gains run in time.</summary>
internal sealed class Artefacts(EstimatorPlan plan, SnapshotWindow window, Kernels kernels)
{
    /// <summary>With fewer snapshots, gains look constant or conjugate by chance too often.</summary>
    private const int FewestSnapshots = 16;

    /// <summary>A source is constant if its mean holds this share of its power, as with a Rician factor above 9.</summary>
    private const double ConstantShare = 0.9;

    /// <summary>An image lies at least 10 dB below its source. More than that would take an imbalance of 5 dB or 35°.</summary>
    private const double MostImagePower = 0.1;

    /// <summary>At least this share of an image's signal is the conjugate of its source's.</summary>
    private const double LeastMirroredShare = 0.5;

    /// <summary>
    /// An image matches its source's conjugate this many times better than the source itself. The reflection of a real-valued
    /// signal matches both, and is no image.
    /// </summary>
    private const double LeastMirroredOverDirect = 2;

    /// <summary>A correlation counts if its square is this many times what chance gives, which happens once in 20,000.</summary>
    private const double Significant = 10;

    /// <summary>Aᴴȳ, K×1.</summary>
    private readonly SmallMatrix _beamMeans = new(plan.MostSources, 1);

    /// <summary>The mean of the least-squares gains, K×1.</summary>
    private readonly SmallMatrix _meanGains = new(plan.MostSources, 1);

    /// <summary>Two columns of (AᴴA)⁻¹.</summary>
    private readonly SmallMatrix _pairWeights = new(plan.MostSources, 2);
    private readonly ComplexRows _pairBeams = new(2, plan.Elements);

    public static bool CanTest(CaptureCovariance capture) => capture.IsTimeSeries && capture.Snapshots >= FewestSnapshots;

    /// <summary>A quick test that every capture with a constant source passes, and few others.</summary>
    public bool MayHoldConstant(CaptureCovariance capture, Fit fit)
    {
        // A prior with a mean expects steady users.
        if (plan.HasMean || !CanTest(capture) || fit.Hypothesis.Count == 0)
        {
            return false;
        }

        // No source has more power in its mean than the mean snapshot holds, and the weakest source needs the least.
        LeastSquares leastSquares = fit.LeastSquares;
        double weakestSignal = (leastSquares.Strengths[leastSquares.Weakest] - 1) * leastSquares.NoiseVariance;
        return kernels.SquaredNorm(capture.Mean, 0) > ConstantShare * weakestSignal;
    }

    /// <summary>Whether a source's gain does not change over the capture.</summary>
    public bool IsConstant(CaptureCovariance capture, Fit fit, int source)
    {
        kernels.InnerProducts(fit.Moments.Steering, capture.Mean, _beamMeans);
        _meanGains.SetProduct(fit.LeastSquares.InverseGram, _beamMeans);
        Complex mean = _meanGains[source];
        double meanShare = SmallMatrix.RealDot(mean, mean) / fit.LeastSquares.GainPower.Diagonal(source);
        return meanShare > ConstantShare * SignalShare(fit, source) && meanShare * capture.Snapshots > Significant;
    }

    /// <summary>Whether a source's gains are the conjugates of a much stronger source's.</summary>
    public bool IsImage(ReadOnlySpan<Complex32> samples, CaptureCovariance capture, Fit fit, int source)
    {
        SmallMatrix gainPower = fit.LeastSquares.GainPower;
        for (int original = 0; original < fit.Hypothesis.Count; original++)
        {
            bool isFarWeaker = gainPower.Diagonal(source) < MostImagePower * gainPower.Diagonal(original);
            if (isFarWeaker && CanTest(capture) && IsImageOf(samples, capture, fit, source, original))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The share of a source's least-squares gains that is not noise.</summary>
    private static double SignalShare(Fit fit, int source) => 1 - (1 / fit.LeastSquares.Strengths[source]);

    private bool IsImageOf(ReadOnlySpan<Complex32> samples, CaptureCovariance capture, Fit fit, int source, int original)
    {
        _pairWeights.Reshape(fit.Hypothesis.Count, 2);
        for (int k = 0; k < fit.Hypothesis.Count; k++)
        {
            _pairWeights[k, 0] = fit.LeastSquares.InverseGram[k, source];
            _pairWeights[k, 1] = fit.LeastSquares.InverseGram[k, original];
        }

        kernels.Combine(fit.Moments.Steering, _pairWeights, _pairBeams);
        ReadOnlySpan<Complex32> gains = window.Listen(samples, capture, _pairBeams);
        int length = gains.Length / 2;
        Complex mirrored = 0;
        Complex direct = 0;
        double power = 0;
        double originalPower = 0;
        for (int m = 0; m < length; m++)
        {
            Complex gain = gains[m].ToComplex();
            Complex originalGain = gains[length + m].ToComplex();
            mirrored += gain * originalGain;
            direct += gain * Complex.Conjugate(originalGain);
            power += SmallMatrix.RealDot(gain, gain);
            originalPower += SmallMatrix.RealDot(originalGain, originalGain);
        }

        double mirroredShare = SmallMatrix.RealDot(mirrored, mirrored) / (power * originalPower);
        double directShare = SmallMatrix.RealDot(direct, direct) / (power * originalPower);
        bool isSignificant = mirroredShare * length > Significant;
        bool isMostlyMirrored = mirroredShare > LeastMirroredShare * SignalShare(fit, source);
        return isSignificant && isMostlyMirrored && mirroredShare > LeastMirroredOverDirect * directShare;
    }
}
