using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// The refinement assumes an ideal receiver, and users in the sector alone. This checks those assumptions, and where one
/// fails it explains the capture again without it. A sound capture passes in a few inner products.
/// </summary>
internal sealed class Reviewer
{
    private readonly EstimatorPlan _plan;
    private readonly Refiner _refiner;
    private readonly ResponseErrors _responseErrors;
    private readonly TimeCorrelation _timeCorrelation;
    private readonly Conditioner _conditioner;
    private readonly SignatureFit _signatureFit;
    private readonly Hypothesis _start;

    public Reviewer(EstimatorPlan plan, Refiner refiner, SnapshotWindow window, bool isNoiseWhite, Kernels kernels)
    {
        _plan = plan;
        _refiner = refiner;
        _responseErrors = new(plan, kernels);
        _timeCorrelation = new(plan.Elements, window);
        _conditioner = new(plan, _timeCorrelation, isNoiseWhite);
        _signatureFit = new(plan, kernels);
        _start = new(plan.MostSources);
    }

    private Thresholds Thresholds => _plan.Thresholds;

    public Explanation Review(ReadOnlySpan<Complex32> samples, in Problem problem, in Solution solution)
    {
        CheckedSolution ideal = Check(solution);
        bool looksAgain = _plan.Refines && (!ideal.IsSound || MayMislead(samples, problem.Capture, ideal));
        return looksAgain ? LookAgain(samples, problem, ideal) : Explain(ideal, Doubts.None);
    }

    /// <summary>Whether the signatures hold too few values to show one more coherent source, as all the snapshots might.</summary>
    private static bool IsSmall(CaptureCovariance capture, in ImperfectFit imperfect) =>
        capture.LiveElements - imperfect.Sources.Count <= Thresholds.FewestTestDimensions;

    /// <summary>Whether the fit for an imperfect array is to be taken over the solution for an ideal one.</summary>
    private static bool Beats(in ImperfectFit imperfect, in CheckedSolution ideal, bool hadFaults)
    {
        if (imperfect.NeedsDoublePrecision || imperfect.HasColouredNoise || (hadFaults && imperfect.HasFaintSource))
        {
            return true;
        }

        if (!ideal.IsBeyondDoubt)
        {
            return imperfect.HasMismatch || imperfect.HasStrays;
        }

        // A fit down to the noise stands, unless its further users are coherent, and a response error explains them as well.
        bool hasCoherentExtras = ideal.Solution.Answer.Model != GainModel.Prior && ideal.Sources > imperfect.Sources.Count;
        double luck = ideal.UntestedValues(imperfect.Rank) * Math.Log(imperfect.MisfitOverNoise);
        bool isPlausible = imperfect.Mismatch < Thresholds.PlausibleMismatch && luck < Thresholds.MostLuck;
        bool mismatchIsLikelier = isPlausible || !ideal.IsIdentifiedBy(imperfect.Rank);
        return hasCoherentExtras && imperfect.HasMismatch && mismatchIsLikelier;
    }

    private Explanation LookAgain(ReadOnlySpan<Complex32> samples, in Problem given, CheckedSolution ideal)
    {
        CaptureCovariance capture = given.Capture;
        Conditioner.Result corrected = _conditioner.Correct(samples, capture, ideal);
        int mostUsers = Math.Min(given.Rules.Most, capture.LiveElements - 1);
        if (corrected.ChangedCapture)
        {
            Problem inSector = given with { Rules = given.Rules with { Most = mostUsers } };
            inSector.Beams.Compute(capture, withRamps: false);
            _refiner.Cancellation.FindStart(inSector, inSector.Rules.Fewest, _start);
            ideal = Check(_refiner.Refine(inSector, _start));
        }

        SourceRules open = _plan.OpenRules(_plan.Users.Minimum, capture.LiveElements, capture.MostRank);
        Problem anywhere = given with { Rules = open with { Most = Math.Max(open.Most, mostUsers) } };
        ImperfectFit? found = _signatureFit.Run(corrected.Strong, capture, ideal.Solution.Answer);
        if (found is { IsConclusive: true } conclusive && !IsSmall(capture, conclusive) && Beats(conclusive, ideal, corrected.ChangedCapture))
        {
            return Explain(anywhere, conclusive, corrected);
        }

        if (!ideal.IsSound || found?.Rank > ideal.Sources)
        {
            // The array may yet be as described, with sources outside the sector, or more than were asked for.
            _start.CopyFrom(ideal.Solution.Answer);
            ideal = Check(found is { } guide ? _refiner.Refine(anywhere, guide.Sources, secondStart: _start) : _refiner.Refine(anywhere, _start));
        }

        // The search can still fail where the components, which need none, do not.
        bool hasFailed = Verdict.SpoilsFit(ideal.Doubts);
        return found is { } imperfect && (Beats(imperfect, ideal, corrected.ChangedCapture) || (hasFailed && imperfect.IsClean))
            ? Explain(anywhere, imperfect, corrected)
            : Explain(ideal, corrected.Doubts);
    }

    private CheckedSolution Check(in Solution solution)
    {
        ResponseErrors.Measurement errors = _responseErrors.Measure(solution.Optimum);
        bool isSound = errors.Evidence < Thresholds.Mismatch
            && solution.Leftover.Anywhere < Thresholds.LeftOver
            && solution.Leftover.WorstElement < Thresholds.LeftOver
            && solution.Optimum.OutwardPull < Thresholds.OutwardPull;
        return new(solution, errors.Covariances, Verdict.DoubtsAbout(solution, Thresholds), isSound);
    }

    /// <summary>Whether a solution could look sound, and still be wrong.</summary>
    private bool MayMislead(ReadOnlySpan<Complex32> samples, CaptureCovariance capture, in CheckedSolution ideal)
    {
        // A silent element costs little signal, and single precision's floor can hide a weak source.
        if (DeadElements.HasSilent(capture) || ideal.NoiseShare < Thresholds.NearNoiseFloor)
        {
            return true;
        }

        if (ideal.Sources == 0)
        {
            return false;
        }

        // In a clear capture, a doubtful user is more likely a failure of the search than a faint source.
        LeastSquares leastSquares = ideal.Fit.LeastSquares;
        if (ideal.NoiseShare < Thresholds.ClearNoiseShare && leastSquares.EvidenceFor(leastSquares.Weakest) < Thresholds.UserPrice)
        {
            return true;
        }

        // Spare users can fit a response error on a small array, or the peaks of correlated noise.
        bool hasSpareUsers = ideal.Sources > _plan.Users.Minimum;
        bool isFaint = leastSquares.Strengths[leastSquares.Weakest] < Thresholds.MostNoiseStrength;
        return hasSpareUsers && ((ideal.Sources > 1 && ideal.IsHardToTest) || (isFaint && _timeCorrelation.IsHinted(samples, capture)));
    }

    private Explanation Explain(in Problem problem, in ImperfectFit imperfect, in Conditioner.Result corrected)
    {
        Doubts doubts = imperfect.Doubts | corrected.Doubts;
        doubts |= imperfect.HasMismatch ? Doubts.ArrayMismatch : Doubts.None;
        doubts |= corrected.HasConstant ? Doubts.DcOffset : Doubts.None;

        // Offsets that differ between the elements mix with the users' signatures, and pass for one more user.
        bool mayCountOffset = corrected.HasConstant && imperfect.Rank > 1 && !imperfect.HasStrays;
        bool isUnreliable = Verdict.SpoilsFit(imperfect.Doubts) || imperfect.Mismatch > Thresholds.HopelessMismatch || mayCountOffset;
        Optimum withGains = _refiner.Accept(problem, imperfect.Sources).Optimum;
        return new(withGains, imperfect.Covariances, imperfect.NoiseVariance, doubts, isUnreliable, imperfect.StrayPower);
    }

    private Explanation Explain(in CheckedSolution ideal, Doubts corrected)
    {
        // Where the number of users was given, a source that is left over is judged by its power, like a stray.
        bool judgesLeftover = _plan.Users.IsFixed && _plan.Refines && ideal.Doubts.HasFlag(Doubts.SourceLeftOver);
        bool isUnreliable = Verdict.SpoilsFit(judgesLeftover ? ideal.Doubts & ~Doubts.SourceLeftOver : ideal.Doubts);
        double strayPower = judgesLeftover ? ideal.Solution.Leftover.Power : 0;
        double noise = ideal.Fit.Posterior.NoiseVariance;
        return new(ideal.Solution.Optimum, ideal.Covariances, noise, ideal.Doubts | corrected, isUnreliable, strayPower);
    }
}
