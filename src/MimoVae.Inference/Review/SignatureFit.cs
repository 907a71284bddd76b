using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// The estimator for an imperfect array: it fits plane waves to a capture's <see cref="Signatures"/> with the usual
/// refinement. There is a source for each signature. A further, coherent one must stand out from the response errors, which
/// give it N values of evidence and not N·M.
/// </summary>
internal sealed class SignatureFit
{
    /// <summary>The mismatch that the first pass assumes, −13 dB. It weighs all strong signatures alike.</summary>
    private const double FirstMismatch = 0.05;

    /// <summary>Several coherent paths are sought at once only where the fit leaves this share, which is more than most response errors.</summary>
    private const double LeastHiddenShare = 0.1;

    /// <summary>Three sources within this many beams have strongly correlated gains in their signatures.</summary>
    private const double CrowdInBeams = 3;

    private readonly EstimatorPlan _plan;
    private readonly Projector _projector;
    private readonly Refiner _refiner;
    private readonly FaintSources _faintSources;
    private readonly Signatures _signatures;
    private readonly CaptureCovariance _weighted;
    private readonly BeamCovariance _beams;
    private readonly Hypothesis _start;
    private readonly DirectionCovariance[] _covariances;

    public SignatureFit(EstimatorPlan plan, Kernels kernels)
    {
        // A learned prior describes the gains of snapshots, and not those of signatures.
        _plan = new(plan.Tables, plan.Users, GainPriors.Uninformed);
        _projector = new(plan.Grid.Array.Signal.WhitenedResponse, plan.MostSources, withMean: false, kernels);
        _refiner = new(_plan, _projector, kernels);
        _faintSources = new(_plan, _projector, _refiner.Cancellation, kernels);
        _signatures = new(plan.Elements, plan.MostSources);
        _weighted = new(plan.Elements, new FastNoise(NoiseShape.White, kernels), kernels);
        _beams = new(plan.Tables, kernels);
        _start = new(plan.MostSources);
        _covariances = new DirectionCovariance[plan.MostSources];
    }

    /// <summary>Returns null if no source stands out in the capture, though there must be users.</summary>
    /// <param name="components">The capture's strong components. Faint ones are added to them.</param>
    /// <param name="capture">The capture.</param>
    /// <param name="idealAnswer">The sources that were found on the assumption of an ideal array, as a second start.</param>
    public ImperfectFit? Run(Components components, CaptureCovariance capture, Hypothesis idealAnswer)
    {
        int strong = components.Count;
        _faintSources.Add(components, capture);
        bool lacksUsers = components.Count < _plan.Users.Minimum;
        if (!lacksUsers || strong > 0)
        {
            // Any users that lack a component may be coherent with a strong one.
            ImperfectFit? fit = FitComponents(components, strong, capture, idealAnswer);
            if (!lacksUsers || fit?.Doubts.HasFlag(Doubts.WeakUser) == false)
            {
                return fit;
            }
        }

        // They are not, so they are too faint to be told from noise, unless they only have no snapshot to spare.
        _faintSources.MakeUpUsers(components, capture);
        Doubts weak = capture.MostRank > _plan.Users.Minimum ? Doubts.WeakUser : Doubts.None;
        return FitComponents(components, strong, capture, idealAnswer) is { } madeUp ? madeUp with { Doubts = madeUp.Doubts | weak } : null;
    }

    /// <summary>Fits the components, and sets aside those that are no plane waves.</summary>
    private ImperfectFit? FitComponents(Components components, int strong, CaptureCovariance capture, Hypothesis idealAnswer)
    {
        double noise = components.NoiseBeside(components.Count, capture.Snapshots);
        double worth = components.RestWorthInSnapshots(capture.Snapshots);
        _signatures.Load(components, strong, noise, capture, faintSnapshots: worth + components.Count);
        _start.Clear();
        var result = new ImperfectFit(_start, noise)
        {
            HasColouredNoise = worth < capture.Snapshots - components.Count && capture.LiveElements - components.Count >= Thresholds.FewestDimensionsForColour,
            NeedsDoublePrecision = noise * capture.LiveElements < Thresholds.ClearNoiseShare * capture.Trace
                && components.Count > 1 && components.Powers[^1] < Thresholds.WideRange * capture.Trace,
        };
        int mostSources = _plan.MostSources;
        while (_signatures.Count > 0)
        {
            Solution solution = FitAfresh(capture, mostSources, idealAnswer);
            bool isCrowded = IsCrowded(solution);
            if (isCrowded && _signatures.Count <= _plan.Users.Maximum)
            {
                mostSources = _plan.Users.Maximum;
                continue;
            }

            int stray = isCrowded ? _signatures.Count - 1 : StraySignatures.Find(_signatures, _plan.Users.Minimum);
            if (stray < 0)
            {
                // A stray that passed for a second user in a beam shows once it no longer pulls at the others.
                StraySignatures.MarkSharedBeams(_signatures);
                solution = FitAgain(capture, mostSources, solution);
                stray = StraySignatures.Find(_signatures, _plan.Users.Minimum);
            }

            if (stray < 0)
            {
                return Describe(solution, capture, result);
            }

            Signature entry = _signatures.Entries[stray];
            double power = entry.IsFaint ? 0 : entry.Energy * noise / capture.Snapshots;
            result = result with { HasStrays = true, StrayPower = Math.Max(result.StrayPower, power) };
            _signatures.Remove(stray);
        }

        _start.Clear();
        return _plan.Users.Minimum == 0 ? result : null;
    }

    /// <summary>Searches for the sources, with all strong signatures weighed alike.</summary>
    private Solution FitAfresh(CaptureCovariance capture, int mostSources, Hypothesis idealAnswer)
    {
        Problem problem = Weigh(capture, mostSources, FirstMismatch);
        _refiner.Cancellation.FindStart(problem, problem.Rules.Fewest, _start);
        bool isAllowed = idealAnswer.Count >= problem.Rules.Fewest && idealAnswer.Count <= problem.Rules.Most;
        bool isOtherwise = idealAnswer.Count != _start.Count || idealAnswer.BeamsFrom(_start, _plan.Grid) > Thresholds.LongestStepInBeams;
        Solution solution = _refiner.Refine(problem, _start, secondStart: isAllowed && isOtherwise ? idealAnswer : null);
        _signatures.MeasureMisfits(solution.Fit.Moments);
        return solution;
    }

    /// <summary>Fits the sources again, with the signatures weighed by the mismatch that the first fit showed.</summary>
    private Solution FitAgain(CaptureCovariance capture, int mostSources, in Solution first)
    {
        double mismatch = _signatures.Mismatch();
        Problem problem = Weigh(capture, mostSources, mismatch);
        _start.CopyFrom(first.Answer);

        // A second start gets the looser gain models too. They are needed where the weighted gains are far from equal and independent.
        bool isUneven = _signatures.AreWeighedUnequally(mismatch) || _start.HasCluster(_plan.Grid, CrowdInBeams);
        Solution solution = _refiner.Refine(problem, _start, secondStart: isUneven ? _start : null);
        _signatures.MeasureMisfits(solution.Fit.Moments);
        return solution;
    }

    private Problem Weigh(CaptureCovariance capture, int mostSources, double mismatch)
    {
        _weighted.Load(_signatures.Weigh(mismatch));
        _weighted.AdoptWeights(capture);
        _beams.Compute(_weighted, withRamps: false);
        int fewest = Math.Max(_signatures.Count, _plan.Users.Minimum);
        SourceRules rules = _plan.OpenRules(fewest, capture.LiveElements, rank: _signatures.Count);
        return new(_weighted, _beams, rules with { Most = Math.Min(rules.Most, mostSources), LeastHiddenShare = LeastHiddenShare });
    }

    /// <summary>
    /// Whether there are more sources in the sector than users, and they are too far from plane waves to be
    /// told apart, as in diffuse multipath. The strongest signatures then point to the users best.
    /// </summary>
    private bool IsCrowded(in Solution solution)
    {
        int inSector = 0;
        foreach (DirectionCosines source in solution.Answer.Sources)
        {
            inSector += _plan.Grid.IsNearSector(_plan.Aliases.NearestToSector(source)) ? 1 : 0;
        }

        return inSector > _plan.Users.Maximum && _signatures.Mismatch() > Thresholds.CleanMismatch;
    }

    private ImperfectFit Describe(in Solution solution, CaptureCovariance capture, in ImperfectFit partial)
    {
        int rank = _signatures.Count;
        int sources = solution.Answer.Count;
        double values = rank * _signatures.FreeDimensions;
        double widening = (capture.LiveElements - sources) / _signatures.FreeDimensions * Widening.ForFewValues(2 * values);
        solution.Optimum.Quadratic.WriteCovariances(_covariances);
        for (int k = 0; k < sources; k++)
        {
            _covariances[k] = widening * _covariances[k];
        }

        double noiseValues = (capture.LiveElements - rank) * (capture.Snapshots - rank);
        double evidence = Loss.Evidence(_signatures.Excess(mismatch: 0), values, dimensions: 1 + (noiseValues / values));

        // The rank vouches for as many sources as there are signatures, however badly they fit.
        Doubts doubts = Verdict.DoubtsAbout(solution, _plan.Thresholds);
        doubts &= sources == rank ? ~Doubts.WeakUser : doubts;
        return partial with
        {
            Sources = solution.Answer,
            Covariances = _covariances.AsMemory(0, sources),
            Rank = rank,
            HasFaintSource = _signatures.Entries[^1].IsFaint && capture.LiveElements - rank >= Thresholds.FewestDimensionsForColour,
            Mismatch = _signatures.Mismatch(),
            MisfitOverNoise = _signatures.Excess(mismatch: 0),
            HasMismatch = evidence > Thresholds.ConfirmedMismatch,
            Doubts = doubts,
        };
    }
}
