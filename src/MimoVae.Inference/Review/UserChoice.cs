using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Chooses the users among an explanation's sources, and sets the others aside with a reason.</summary>
internal sealed class UserChoice(EstimatorPlan plan, Artefacts artefacts)
{
    private readonly Candidate[] _candidates = new Candidate[plan.MostSources];
    private readonly Answer _answer = new(plan.Grid.Space, plan.Users.Maximum, plan.Grid.Array.Calibration?.DirectionError ?? default);
    private readonly PhaseSteps _phaseSteps = new(plan.Grid.Array);

    /// <summary>The answer. It holds until the next call.</summary>
    public Answer Choose(ReadOnlySpan<Complex32> samples, in Explanation explanation)
    {
        CaptureCovariance capture = explanation.Capture;
        Fit fit = explanation.Optimum.Fit;
        _answer.Reset(explanation);
        Span<Candidate> candidates = _candidates.AsSpan(0, explanation.Optimum.Answer.Count);
        bool mayHoldConstant = plan.Refines && artefacts.MayHoldConstant(capture, fit);
        for (int k = 0; k < candidates.Length; k++)
        {
            bool isConstant = mayHoldConstant && artefacts.IsConstant(capture, fit, k);
            candidates[k] = Classify(samples, explanation, k, isConstant);
            _answer.Doubt(isConstant ? Doubts.DcOffset : Doubts.None, spoilsFit: false);
        }

        bool areAllChosen = candidates.Length <= plan.Users.Minimum;
        if (!areAllChosen)
        {
            candidates.Sort(ByClaim);
        }

        if (candidates.Length > plan.Users.Maximum)
        {
            MarkTwins(candidates);
            candidates.Sort(ByClaim);
        }

        double weakestUser = double.PositiveInfinity;
        double strongestLeftOver = explanation.StrayPower;
        foreach (Candidate candidate in candidates)
        {
            // An offset keeps its place, since a steady user at broadside looks the same.
            int room = candidate.Kind <= SourceKind.Offset ? plan.Users.Maximum : plan.Users.Minimum;
            bool isChosen = _answer.Users < room;
            if (isChosen)
            {
                _answer.Add(candidate.Source, plan.Grid.ToDirection(candidate.Place));
                weakestUser = Math.Min(weakestUser, candidate.Power);
            }
            else if (candidate.Kind == SourceKind.User)
            {
                // Where the number of users was to be found, it is now known to be wrong.
                _answer.Doubt(Doubts.SourceLeftOver, spoilsFit: !plan.Users.IsFixed);
                strongestLeftOver = Math.Max(strongestLeftOver, candidate.Power);
            }

            Note(candidate, isChosen);
        }

        if (strongestLeftOver > 0)
        {
            bool rivalsUsers = strongestLeftOver > ReviewThresholds.RivalPowerShare * weakestUser;
            _answer.Doubt(Doubts.SourceLeftOver, spoilsFit: rivalsUsers);
        }

        if (explanation.Optimum.OutwardPull > 0)
        {
            _answer.Doubt(Doubts.AtSectorEdge, spoilsFit: false);
        }

        if (_answer.Status == FitStatus.PoorFit && _phaseSteps.AreImpossible(capture))
        {
            _answer.Doubt(Doubts.ImpossibleDirection, spoilsFit: true);
        }

        return _answer;
    }

    private static int ByClaim(Candidate first, Candidate second)
    {
        if (first.Kind != second.Kind)
        {
            return first.Kind - second.Kind;
        }

        return first.IsTwin != second.IsTwin ? first.IsTwin.CompareTo(second.IsTwin) : second.Power.CompareTo(first.Power);
    }

    /// <summary>Two sources in one place can have huge gains that cancel, and would crowd out a real user.</summary>
    private void MarkTwins(Span<Candidate> sorted)
    {
        for (int k = 1; k < sorted.Length; k++)
        {
            foreach (Candidate stronger in sorted[..k])
            {
                bool isTwin = plan.Grid.BeamsApart(stronger.Place, sorted[k].Place) < ReviewThresholds.TwinInBeams;
                sorted[k] = isTwin ? sorted[k] with { IsTwin = true } : sorted[k];
            }
        }
    }

    private Candidate Classify(ReadOnlySpan<Complex32> samples, in Explanation explanation, int source, bool isConstant)
    {
        Fit fit = explanation.Optimum.Fit;
        Coordinates place = plan.Aliases.NearestToSector(explanation.Optimum.Answer[source]);
        double error = Math.Sqrt(explanation.Covariances.Span[source].Trace);
        double margin = (ReviewThresholds.ErrorsBeyondEdge * error) + ReviewThresholds.LeastBeyondEdge;
        SourceKind kind = SourceKind.User;
        if (plan.Refines && artefacts.IsImage(samples, explanation.Capture, fit, source))
        {
            kind = SourceKind.Image;
        }
        else if (plan.Aliases.DistanceToSector(place) > margin)
        {
            kind = SourceKind.Outside;
        }
        else if (isConstant && IsAtBroadside(place))
        {
            kind = SourceKind.Offset;
        }

        bool isImpossible = !plan.Grid.Space.IsCurved && place.Length > ReviewThresholds.LongestPossible + margin;
        double power = fit.Posterior.PowerOf(source) * fit.Moments.Gram.Diagonal(source);
        return new(source, kind, place, power, error, isImpossible);
    }

    /// <summary>Whether a source lies at the broadside of a line or a plane, where it reaches all elements in phase.</summary>
    private bool IsAtBroadside(Coordinates place) =>
        !plan.Grid.Space.IsCurved && plan.Grid.BeamsApart(place, default) < ReviewThresholds.BroadsideInBeams;

    /// <summary>Records what is doubtful about a source. Any but a true user spoils the fit if it had to be chosen.</summary>
    private void Note(in Candidate candidate, bool isChosen)
    {
        Doubts doubt = candidate.Kind switch
        {
            SourceKind.Offset => Doubts.DcOffset,
            SourceKind.Outside => Doubts.SourceOutsideSector,
            SourceKind.Image => Doubts.IqImage,
            _ => Doubts.None,
        };
        _answer.Doubt(doubt, spoilsFit: isChosen && candidate.Kind != SourceKind.User);
        if (isChosen && plan.Aliases.DistanceToSector(candidate.Place) > 0)
        {
            _answer.Doubt(Doubts.AtSectorEdge, spoilsFit: false);
        }

        if (isChosen && !double.IsFinite(candidate.Error))
        {
            _answer.Doubt(Doubts.NotConverged, spoilsFit: true);
        }

        if (candidate.IsImpossible && (isChosen || _answer.Users == 0))
        {
            _answer.Doubt(Doubts.ImpossibleDirection, spoilsFit: true);
        }
    }

    /// <param name="Source">Its index in the explanation.</param>
    /// <param name="Kind">What it is.</param>
    /// <param name="Place">Its alias nearest to the sector.</param>
    /// <param name="Power">Its power, summed over the elements.</param>
    /// <param name="Error">The root mean square error of its coordinates.</param>
    /// <param name="IsImpossible">Whether it lies clearly beyond the horizon.</param>
    private readonly record struct Candidate(
        int Source, SourceKind Kind, Coordinates Place, double Power, double Error, bool IsImpossible)
    {
        /// <summary>Whether a stronger source lies in the same place.</summary>
        public bool IsTwin { get; init; }
    }
}
