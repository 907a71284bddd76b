using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// Corrects a capture for the faults that need no directions: it leaves dead elements out, counts correlated snapshots for
/// fewer, and evens out the elements' noise.
/// </summary>
internal sealed class Conditioner(EstimatorPlan plan, TimeCorrelation timeCorrelation, bool isNoiseWhite)
{
    /// <summary>Each evening is right to first order, so a wide spread of noise takes a few.</summary>
    private const int MostEvenings = 3;

    /// <summary>The share of its power that a constant has in its mean. Six steady users with a Rician factor of 1 reach 0.86.</summary>
    private const double ConstantShare = 0.97;

    private readonly Components _components = new(plan.Elements, plan.MostSources, isNoiseWhite);
    private readonly DeadElements _deadElements = new(plan.Elements, plan.Grid.Array.Calibration);
    private readonly UnevenNoise _unevenNoise = new(plan.Elements);

    /// <summary>The result holds until the next call.</summary>
    /// <param name="samples">The capture's samples.</param>
    /// <param name="capture">Its covariance, which is corrected in place.</param>
    /// <param name="ideal">Its solution for an ideal array.</param>
    public Result Correct(ReadOnlySpan<Complex32> samples, CaptureCovariance capture, in CheckedSolution ideal)
    {
        _components.Split(samples, capture);
        int fewestLive = Math.Max(plan.Users.Minimum, 1) + 1;
        (int dead, int unexpected) = _deadElements.LeaveOut(samples, capture, _components, ideal, fewestLive);
        int leftOut = capture.Elements - capture.LiveElements;
        Doubts doubts = unexpected > 0 ? Doubts.FaultyElement : Doubts.None;
        if (leftOut > 0)
        {
            _components.Split(samples, capture);
        }

        double correlationLength = timeCorrelation.Length(samples, capture, _components.Vectors);
        if (correlationLength > 1)
        {
            doubts |= Doubts.CorrelatedSnapshots;
            capture.Discount(correlationLength);
        }

        _components.KeepFirst(SourceRank.CountStrong(_components, capture));

        // A faint user in the rest would pass for uneven noise, on a small array, so there a solution that explains everything is left alone.
        bool isSmall = capture.LiveElements - _components.Count < ReviewThresholds.FewestDimensionsForColour;
        bool mayBeUser = ideal.IsBeyondDoubt && isSmall;

        // With more sources than there is room for, the rest is not noise at all.
        bool restIsNoise = !mayBeUser && _components.Count < _components.MostFor(capture);
        int evenings = 0;
        while (evenings < MostEvenings && restIsNoise && _unevenNoise.EvenOut(_components, capture))
        {
            evenings++;
            _components.Split(samples, capture);
            _components.KeepFirst(SourceRank.CountStrong(_components, capture));
        }

        // A constant stays in the capture, since it could be a user.
        bool hasConstant = Artefacts.CanTest(capture) && !plan.HasMean && _components.MeanShare(capture) > ConstantShare;
        doubts |= hasConstant ? Doubts.DcOffset : Doubts.None;
        bool changedCapture = leftOut > 0 || correlationLength > 1 || evenings > 0;
        return new(_components, doubts, changedCapture, KeepsDeadElement: dead > leftOut);
    }

    /// <param name="Components">The corrected capture's strong components, to which the caller may add faint ones.</param>
    /// <param name="Doubts">The faults that an estimate reports.</param>
    /// <param name="ChangedCapture">Whether anything was corrected.</param>
    /// <param name="KeepsDeadElement">Whether a dead element had to stay, because too few would be left for the users.</param>
    internal readonly record struct Result(Components Components, Doubts Doubts, bool ChangedCapture, bool KeepsDeadElement);
}
