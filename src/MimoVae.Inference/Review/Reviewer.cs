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
    private readonly MismatchTest _mismatchTest;
    private readonly ResponseErrors _responseErrors;
    private readonly TimeCorrelation _timeCorrelation;
    private readonly Conditioner _conditioner;
    private readonly SignatureFit _signatureFit;
    private readonly Hypothesis _start;

    public Reviewer(EstimatorPlan plan, Refiner refiner, SnapshotWindow window, bool isNoiseWhite, Kernels kernels)
    {
        _plan = plan;
        _refiner = refiner;
        _mismatchTest = refiner.MismatchTest;
        _responseErrors = new(plan, kernels);
        _timeCorrelation = new(plan.Elements, window);
        _conditioner = new(plan, _timeCorrelation, isNoiseWhite);
        _signatureFit = new(plan, kernels);
        _start = new(plan.MostSources);
    }

    private Thresholds Thresholds => _plan.Thresholds;

    /// <summary>A second look corrects the problem's capture in place and reuses the refiner, so the solution no longer holds.</summary>
    public Explanation Review(ReadOnlySpan<Complex32> samples, in Problem problem, in Solution solution)
    {
        CheckedSolution ideal = Check(solution);
        if (_plan.Refines && PlainRestOf(problem.Capture, ideal) is { } rest)
        {
            // The solution's covariances are widened by its response errors already.
            return new(problem.Capture, solution.Optimum, ideal.Covariances, rest.NoiseVariance, rest.Doubts, IsUnreliable: false);
        }

        bool looksAgain = _plan.Refines && (!ideal.IsSound || MayMislead(samples, problem.Capture, ideal));
        return looksAgain
            ? LookAgain(samples, problem, ideal)
            : ExplainIdeal(problem.Capture, ideal, faults: Doubts.None, keepsDeadElement: false);
    }

    /// <summary>What an unsound solution leaves, if that is only noise and response errors; otherwise null.</summary>
    private PlainRest? PlainRestOf(CaptureCovariance capture, in CheckedSolution ideal) =>
        ideal.Solution.PlainRest ?? (ideal.IsSound ? null : _mismatchTest.Run(capture, ideal.Solution.Optimum, needsMismatch: false));

    /// <summary>Corrects the capture in place, and explains it by the better of an imperfect and an ideal array.</summary>
    private Explanation LookAgain(ReadOnlySpan<Complex32> samples, in Problem given, in CheckedSolution first)
    {
        Conditioner.Result corrected = _conditioner.Correct(samples, given.Capture, first);
        bool wasCorrected = corrected.ChangedCapture;
        CheckedSolution inSector = wasCorrected ? SolveInSector(given) : first;

        Problem anywhere = WithOpenRules(given);
        ImperfectFit? imperfect = _signatureFit.Run(corrected.Components, given.Capture, inSector.Solution.Answer);
        if (imperfect.HasValue && _plan.Users.IsFixed && FitChoice.KeptWrongSignatures(imperfect.Value, inSector))
        {
            return ExplainIdeal(given.Capture, inSector, corrected.Doubts | Doubts.ArrayMismatch, corrected.KeepsDeadElement);
        }

        if (imperfect.HasValue && FitChoice.WinsOutright(imperfect.Value, inSector, wasCorrected))
        {
            return ExplainImperfect(anywhere, imperfect.Value, corrected);
        }

        // The array may yet be as described, with sources outside the sector, or more than were asked for.
        bool mayLackSources = !inSector.IsSound || imperfect?.Rank > inSector.Sources;
        CheckedSolution open = mayLackSources ? SolveAnywhere(anywhere, inSector, imperfect?.Sources) : inSector;
        if (imperfect.HasValue && FitChoice.WinsInTheEnd(imperfect.Value, open, wasCorrected))
        {
            return ExplainImperfect(anywhere, imperfect.Value, corrected);
        }

        return ExplainIdeal(given.Capture, open, corrected.Doubts, corrected.KeepsDeadElement);
    }

    /// <summary>Solves a corrected capture from a new start. The first answer is no help, since its users have fitted the fault.</summary>
    private CheckedSolution SolveInSector(in Problem given)
    {
        Problem problem = given with { Rules = given.Rules with { Most = MostUsers(given) } };
        problem.Beams.Compute(problem.Capture, withRamps: false);
        _refiner.Cancellation.FindStart(problem, problem.Rules.Fewest, _start);
        return Check(_refiner.Refine(problem, _start));
    }

    private CheckedSolution SolveAnywhere(in Problem anywhere, in CheckedSolution inSector, Hypothesis? guide)
    {
        _start.CopyFrom(inSector.Solution.Answer);
        Solution solution = guide is null
            ? _refiner.Refine(anywhere, _start)
            : _refiner.Refine(anywhere, guide, secondStart: _start);
        return Check(solution);
    }

    private Problem WithOpenRules(in Problem given)
    {
        SourceRules open = _plan.OpenRules(_plan.Users.Minimum, given.Capture.LiveElements, given.Capture.MostRank);
        return given with { Rules = open with { Most = Math.Max(open.Most, MostUsers(given)) } };
    }

    /// <summary>The most users, once dead elements are left out.</summary>
    private static int MostUsers(in Problem given) => Math.Min(given.Rules.Most, given.Capture.LiveElements - 1);

    private CheckedSolution Check(in Solution solution)
    {
        ResponseErrors.Measurement errors = _responseErrors.Measure(solution.Optimum);
        bool isSound = errors.Evidence < ReviewThresholds.SuspectedMismatchEvidence
            && solution.Leftover.Anywhere < Thresholds.LeftOver
            && solution.Leftover.WorstElement < Thresholds.LeftOver
            && solution.Optimum.OutwardPull < ReviewThresholds.OutwardPull;
        return new(solution, errors.Covariances, Verdict.DoubtsAbout(solution, Thresholds), isSound);
    }

    /// <summary>Whether a solution could look sound, and still be wrong.</summary>
    private bool MayMislead(ReadOnlySpan<Complex32> samples, CaptureCovariance capture, in CheckedSolution ideal)
    {
        // A silent element costs little signal, and single precision's floor can hide a weak source.
        if (DeadElements.HasSilent(capture) || ideal.NoiseShare < ReviewThresholds.NearNoiseFloor)
        {
            return true;
        }

        if (ideal.Sources == 0)
        {
            return false;
        }

        // In a clear capture, a doubtful user is more likely a failure of the search than a faint source.
        LeastSquares leastSquares = ideal.Fit.LeastSquares;
        bool isClear = ideal.NoiseShare < ReviewThresholds.ClearNoiseShare;
        if (isClear && leastSquares.EvidenceFor(leastSquares.Weakest) < Thresholds.UserPrice)
        {
            return true;
        }

        // Spare users can fit a response error on a small array, or the peaks of correlated noise.
        bool hasSpareUsers = ideal.Sources > _plan.Users.Minimum;
        bool isFaint = leastSquares.Strengths[leastSquares.Weakest] < ReviewThresholds.MostNoiseStrength;
        bool mayFitError = ideal.Sources > 1 && ideal.IsHardToTest;
        bool usersAreKnown = ideal.Solution.IsFollowed;
        return hasSpareUsers && (mayFitError || (isFaint && _timeCorrelation.IsHinted(samples, capture, usersAreKnown)));
    }

    private Explanation ExplainImperfect(in Problem problem, in ImperfectFit imperfect, in Conditioner.Result corrected)
    {
        Doubts doubts = imperfect.Doubts | corrected.Doubts;
        doubts |= imperfect.HasMismatch ? Doubts.ArrayMismatch : Doubts.None;
        doubts |= imperfect.DropsSources ? Doubts.SourceLeftOver : Doubts.None;

        // Offsets that differ between the elements mix with the users' signatures, and pass for one more user.
        bool mayCountOffset = corrected.Doubts.Include(Doubts.DcOffset) && imperfect.Rank > 1 && !imperfect.HasStrays;
        bool countIsTooLow = imperfect.DropsSources && !_plan.Users.IsFixed;
        bool isUnreliable = Verdict.SpoilsFit(imperfect.Doubts)
            || imperfect.Mismatch > ReviewThresholds.HopelessMismatch
            || corrected.KeepsDeadElement
            || mayCountOffset
            || countIsTooLow;

        Optimum withGains = _refiner.Accept(problem, imperfect.Sources).Optimum;
        double noise = imperfect.NoiseVariance ?? withGains.Fit.Posterior.NoiseVariance;
        return new(problem.Capture, withGains, imperfect.Covariances, noise, doubts, isUnreliable, imperfect.StrayPower);
    }

    private Explanation ExplainIdeal(CaptureCovariance capture, in CheckedSolution ideal, Doubts faults, bool keepsDeadElement)
    {
        // Where the number of users was given, a source that is left over is judged by its power, like a stray.
        bool judgesLeftover = _plan.Users.IsFixed && _plan.Refines && ideal.Doubts.Include(Doubts.SourceLeftOver);
        Doubts decisive = judgesLeftover ? ideal.Doubts & ~Doubts.SourceLeftOver : ideal.Doubts;
        bool mayCountOffset = faults.Include(Doubts.DcOffset) && ideal.Sources > 1 && !_plan.Users.IsFixed;
        bool isUnreliable = Verdict.SpoilsFit(decisive) || keepsDeadElement || mayCountOffset;
        double strayPower = judgesLeftover ? ideal.Solution.Leftover.Power : 0;
        double noise = ideal.Fit.Posterior.NoiseVariance;
        return new(capture, ideal.Solution.Optimum, ideal.Covariances, noise, ideal.Doubts | faults, isUnreliable, strayPower);
    }
}
