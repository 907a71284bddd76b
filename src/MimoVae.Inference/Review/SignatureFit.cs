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

    /// <summary>
    /// Several coherent paths are sought at once only where the fit leaves this share, which is more than most response
    /// errors.
    /// </summary>
    public const double LeastHiddenShare = 0.1;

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
    private readonly Hypothesis _noSources = new(mostSources: 0);
    private readonly DirectionCovariance[] _covariances;

    public SignatureFit(EstimatorPlan plan, Kernels kernels)
    {
        // A learned prior describes the gains of snapshots, and not those of signatures.
        _plan = new(plan.Tables, plan.Users, GainPriors.Uninformed);
        _projector = new(plan.Grid.Array.Signal.WhitenedResponse, plan.MostSources, withMean: false, kernels, plan.Polynomials);
        _refiner = new(_plan, _projector, kernels);
        _faintSources = new(_plan, _projector, _refiner.Cancellation, kernels);
        _signatures = new(plan.Elements, plan.MostSources);
        _weighted = new(plan.Elements, new FastNoise(NoiseShape.White, kernels), kernels);
        _beams = new(plan.Tables, kernels);
        _start = new(plan.MostSources);
        _covariances = new DirectionCovariance[plan.MostSources];
    }

    /// <summary>
    /// Returns null where the components have nothing to say: none was found, and either there must be users, or the
    /// snapshots are too few to show the ideal answer's sources as components.
    /// </summary>
    /// <param name="components">The capture's strong components. Faint ones are added to them.</param>
    /// <param name="capture">The capture.</param>
    /// <param name="idealAnswer">The sources that were found on the assumption of an ideal array, as a second start.</param>
    public ImperfectFit? Run(Components components, CaptureCovariance capture, Hypothesis idealAnswer)
    {
        int strong = components.Count;
        Hypothesis faint = _faintSources.Add(components, capture);
        if (components.Count >= _plan.Users.Minimum)
        {
            bool hasRoom = components.MostFor(capture) >= Math.Max(idealAnswer.Count, 1);
            return components.Count > 0 || hasRoom ? FitComponents(components, strong, capture, idealAnswer) : null;
        }

        // The users that lack a component may be coherent with a strong one.
        ImperfectFit? coherent = strong > 0 ? FitComponents(components, strong, capture, idealAnswer) : null;
        if (coherent.HasValue && !coherent.Value.Doubts.Include(Doubts.WeakUser))
        {
            return coherent;
        }

        // They are not, so they are too faint to be told from noise, unless they only have no snapshot to spare.
        _faintSources.MakeUpUsers(components, capture, faint);
        Doubts weak = capture.MostRank > _plan.Users.Minimum ? Doubts.WeakUser : Doubts.None;
        ImperfectFit? madeUp = FitComponents(components, strong, capture, idealAnswer);
        return madeUp is { } fit ? fit with { Doubts = fit.Doubts | weak } : null;
    }

    /// <summary>Whether the rest strays further from white noise than its snapshots explain, in enough dimensions to tell.</summary>
    private static bool HasColouredNoise(Components components, CaptureCovariance capture, double restWorthInSnapshots)
    {
        bool canTell = capture.LiveElements - components.Count >= ReviewThresholds.FewestDimensionsForColour;
        return canTell && restWorthInSnapshots < capture.Snapshots - components.Count;
    }

    /// <summary>Whether a clear capture has a component so far below the others that single precision loses it.</summary>
    private static bool NeedsDoublePrecision(Components components, CaptureCovariance capture, double noise)
    {
        bool isClear = noise * capture.LiveElements < ReviewThresholds.ClearNoiseShare * capture.Trace;
        return isClear && components.Count > 1 && components.Powers[^1] < ReviewThresholds.WideRange * capture.Trace;
    }

    /// <summary>Fits the components. Each pass that finds one which is no plane wave sets it aside, and begins again.</summary>
    private ImperfectFit? FitComponents(Components components, int strong, CaptureCovariance capture, Hypothesis idealAnswer)
    {
        double noise = components.NoiseBeside(components.Count, capture.Snapshots);
        double worth = components.RestWorthInSnapshots(capture.Snapshots);
        _signatures.Load(components, strong, noise, capture, faintSnapshots: worth + components.Count);
        var result = new ImperfectFit(_noSources, NoiseVariance: capture.Snapshots > components.Count ? noise : null)
        {
            HasColouredNoise = HasColouredNoise(components, capture, worth),
            NeedsDoublePrecision = NeedsDoublePrecision(components, capture, noise),
        };
        int mostSources = _plan.MostSources;
        while (_signatures.Count > 0)
        {
            Measured fit = FitAfresh(capture, mostSources, idealAnswer);
            bool dropsPaths = IsCrowded(fit) && _signatures.Count <= _plan.Users.Maximum;
            if (dropsPaths)
            {
                // Coherent paths make the crowd, so it goes when the sources are limited to the users.
                mostSources = _plan.Users.Maximum;
                fit = FitAfresh(capture, mostSources, idealAnswer);
            }

            int stray = StraySignatures.Find(_signatures, _plan.Users.Minimum);
            int weakest = _signatures.Count - 1;
            if (IsCrowded(fit) && stray != weakest)
            {
                // Independent signals make the crowd, so the weakest goes although it is a plane wave.
                stray = weakest;
                result = result with { DropsSources = true };
            }

            if (stray < 0)
            {
                // A stray that passed for a second user in a beam shows once it no longer pulls at the others.
                StraySignatures.MarkSharedBeams(_signatures);
                fit = FitAgain(capture, mostSources, fit.Solution.Answer, _signatures.Mismatch());
                stray = StraySignatures.Find(_signatures, _plan.Users.Minimum);
            }

            if (stray < 0)
            {
                return Describe(fit, capture, result with { DropsSources = result.DropsSources || dropsPaths });
            }

            Signature entry = _signatures.Entries[stray];
            double power = entry.IsFaint ? 0 : entry.Energy * noise / capture.Snapshots;
            result = result with { HasStrays = true, StrayPower = Math.Max(result.StrayPower, power) };
            _signatures.Remove(stray);
        }

        return _plan.Users.Minimum == 0 ? result : null;
    }

    /// <summary>Searches for the sources, with all strong signatures weighed alike.</summary>
    private Measured FitAfresh(CaptureCovariance capture, int mostSources, Hypothesis idealAnswer)
    {
        Problem problem = Weigh(capture, mostSources, FirstMismatch);
        return Measure(_refiner.RefineAfresh(problem, idealAnswer));
    }

    /// <summary>Fits the sources again, with the signatures weighed by the mismatch that the first fit showed.</summary>
    private Measured FitAgain(CaptureCovariance capture, int mostSources, Hypothesis first, double mismatch)
    {
        Problem problem = Weigh(capture, mostSources, mismatch);
        _start.CopyFrom(first);

        // A second start gets the looser gain models too. They are needed where the weighted gains are far from equal and independent.
        bool isUneven = _signatures.AreWeighedUnequally(mismatch) || _start.HasCluster(_plan.Grid, CrowdInBeams);
        return Measure(_refiner.Refine(problem, _start, secondStart: isUneven ? _start : null));
    }

    /// <summary>Writes a solution's misfits into the signatures, where the tests for strays and for a mismatch read them.</summary>
    private Measured Measure(in Solution solution)
    {
        _signatures.MeasureMisfits(solution.Fit.Moments);
        return new(solution);
    }

    private Problem Weigh(CaptureCovariance capture, int mostSources, double mismatch)
    {
        _weighted.LoadDerived(_signatures.Weigh(mismatch), capture);
        _beams.Compute(_weighted, withRamps: false);
        int fewest = Math.Max(_signatures.Count, _plan.Users.Minimum);
        SourceRules rules = _plan.OpenRules(fewest, capture.LiveElements, rank: _signatures.Count);
        rules = rules with { Most = Math.Min(rules.Most, mostSources), LeastHiddenShare = LeastHiddenShare };
        return new(_weighted, _beams, rules);
    }

    /// <summary>
    /// Whether there are more sources in the sector than users, and they are too far from plane waves to be
    /// told apart, as in diffuse multipath. The strongest signatures then point to the users best.
    /// </summary>
    private bool IsCrowded(in Measured fit)
    {
        int inSector = 0;
        foreach (Coordinates source in fit.Solution.Answer.Sources)
        {
            inSector += _plan.Grid.IsNearSector(_plan.Aliases.NearestToSector(source)) ? 1 : 0;
        }

        return inSector > _plan.Users.Maximum && _signatures.Mismatch() > ReviewThresholds.CleanMismatch;
    }

    private ImperfectFit Describe(in Measured fit, CaptureCovariance capture, in ImperfectFit partial)
    {
        // The r signatures leave r·d complex values of misfit, with d the free dimensions of each.
        Solution solution = fit.Solution;
        int rank = _signatures.Count;
        int sources = solution.Answer.Count;
        double misfitValues = rank * _signatures.FreeDimensions;

        // The fit spread the misfit over N − K dimensions, so its variances grow by (N − K)/d, and by Student's factor.
        double forDimensions = (capture.LiveElements - sources) / _signatures.FreeDimensions;
        double widening = forDimensions * Widening.ForFewValues(2 * misfitValues);
        solution.Optimum.Quadratic.WriteCovariances(_covariances);
        for (int k = 0; k < sources; k++)
        {
            _covariances[k] = widening * _covariances[k];
        }

        // The evidence is the log likelihood ratio for giving the misfit a variance of its own, beside that of the
        // (N − r)·(M − r) values of noise. A misfit below the least mismatch may be rounding, and does not count.
        double noiseValues = (capture.LiveElements - rank) * (capture.Snapshots - rank);
        double excess = _signatures.Excess(Signatures.LeastMismatch);
        double evidence = Loss.Evidence(excess, misfitValues, dimensions: 1 + (noiseValues / misfitValues));

        // The rank vouches for as many sources as there are signatures, however badly they fit.
        Doubts doubts = Verdict.DoubtsAbout(solution, _plan.Thresholds);
        doubts &= sources == rank ? ~Doubts.WeakUser : doubts;
        bool canTellFaint = capture.LiveElements - rank >= ReviewThresholds.FewestDimensionsForColour;
        return partial with
        {
            Sources = solution.Answer,
            Covariances = _covariances.AsMemory(0, sources),
            Rank = rank,
            HasFaintSource = _signatures.Entries[^1].IsFaint && canTellFaint,
            Mismatch = _signatures.Mismatch(),
            MisfitOverNoise = _signatures.Excess(mismatch: 0),
            HasMismatch = evidence > ReviewThresholds.ConfirmedMismatchEvidence,
            Doubts = doubts,
        };
    }

    /// <summary>A solution whose misfits the signatures now hold.</summary>
    private readonly record struct Measured(Solution Solution);
}
