using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// Explains a capture by the sources that a tracker expects. It descends on the loss plus the forecast as a Gaussian
/// prior, so a good forecast needs no step at all, and two sources keep their places while they merge. It gives up where
/// the capture holds anything else, and the <see cref="Refiner"/> then takes over.
/// </summary>
internal sealed class Follower
{
    /// <summary>
    /// The nats that a source must explain by itself to stand out. Noise gives that much at a given direction in 1% of
    /// captures. A search needs several times as much, since it tries every direction.
    /// </summary>
    private const double LeastEvidence = 2.5;

    /// <summary>
    /// The forecast counts as this many times less certain than it claims, so that it yields to a sudden turn.
    /// </summary>
    private const double ForecastSlack = 4;

    /// <summary>Sources whose powers have differed by more than this factor are expected to go on so.</summary>
    private const double MostEqualPowerRatio = 1.5;

    /// <summary>What a source leaves of a close newcomer peaks within this many beams of it.</summary>
    private const double BesideInBeams = 1;

    /// <summary>Bounds the steps of one capture. A source that needs more has left its forecast.</summary>
    private const int MostSteps = 6;

    private readonly EstimatorPlan _plan;
    private readonly Refiner _refiner;
    private readonly GainFit _gainFit;
    private readonly Fitter _fitter;
    private readonly Descent _descent;
    private readonly PreparedPrior _expectedPowers;
    private readonly Optimum _optimum;
    private readonly Fit _scratch;

    /// <summary>For each source, its index in the forecast.</summary>
    private readonly int[] _expected;

    /// <summary>The inverse of the loss's curvature, P×P.</summary>
    private readonly double[] _covariance;

    /// <summary>For each source, the factor by which the review has widened its standard errors.</summary>
    private readonly double[] _widenings;

    public Follower(EstimatorPlan plan, Projector projector, Refiner refiner)
    {
        _plan = plan;
        _refiner = refiner;
        _gainFit = new GainFit(plan);
        _fitter = new Fitter(projector, _gainFit);
        _descent = new Descent(plan, _fitter, new Lineariser(plan, projector));
        _expectedPowers = new PreparedPrior(plan.MostSources);
        _optimum = new Optimum(plan);
        _scratch = new Fit(plan);
        _expected = new int[plan.MostSources];
        _covariance = new double[plan.MostParameters * plan.MostParameters];
        _widenings = new double[plan.MostSources];
        Sources = new Hypothesis(plan.MostSources);
    }

    /// <summary>Where the sources stand. After a failure, this is a start for the refiner.</summary>
    public Hypothesis Sources { get; }

    private DirectionSpace Space => _plan.Grid.Space;

    /// <summary>The solution, or null if the forecast's sources do not explain the capture.</summary>
    public Solution? Follow(in Problem problem, ReadOnlySpan<ExpectedSource> forecast)
    {
        forecast = forecast[..Math.Min(forecast.Length, _plan.MostSources)];
        StartAt(problem.Rules, forecast);
        if (!Settle(problem, forecast))
        {
            return null;
        }

        if (_refiner.ContradictsGainModel(problem, _optimum))
        {
            Sources.Model = _fitter.BestModel(problem, Sources, Sources.Model, _scratch);
            if (!Settle(problem, forecast))
            {
                return null;
            }
        }

        Leftover leftover = _refiner.Scan.Scan(problem, _optimum.Fit);
        return IsComplete(problem, leftover)
            ? new Solution(_optimum, leftover, Searched: false) { IsFollowed = true }
            : null;
    }

    /// <summary>Whether an answer still rests on the last solution from here. A review may have replaced that.</summary>
    public bool Gave(Answer answer) => ReferenceEquals(answer.Explanation.Optimum, _optimum);

    /// <summary>Writes the likelihood near an answer that this follower gave. The forecast has no part in it.</summary>
    public void Measure(Answer answer, JointMeasurement result)
    {
        int axes = _plan.Grid.Axes;
        ParameterLayout layout = _optimum.Quadratic.Layout;
        _optimum.Quadratic.WriteJointCovariance(_covariance);
        result.Reshape(answer.Users, axes);
        for (int user = 0; user < answer.Users; user++)
        {
            int source = answer.Sources[user];
            double power = answer.Explanation.Capture.ToSampleUnits(PowerOf(source));
            result.Sources[user] = new MeasuredSource(_expected[source], power, StandsOut(source));

            double plain = Space.BlockOf(_covariance, layout.Sources, source).Trace;
            _widenings[source] = Math.Sqrt(answer.Explanation.Covariances.Span[source].Trace / plain);
        }

        for (int row = 0; row < result.Parameters; row++)
        {
            int p = layout.IndexOf(answer.Sources[row / axes], axis: row % axes);
            result.Steps[row] = NewtonStep(layout, p);
            for (int column = 0; column < result.Parameters; column++)
            {
                int q = layout.IndexOf(answer.Sources[column / axes], axis: column % axes);
                double widening = _widenings[layout.SourceOf(p)] * _widenings[layout.SourceOf(q)];
                result.Covariance(row, column) = widening * _covariance[(p * layout.Count) + q];
            }
        }
    }

    /// <summary>
    /// One entry of the step to the likelihood's peak. Widening by the diagonal W turns the curvature H into W⁻¹·H·W⁻¹ and
    /// the gradient g into W⁻²·g, so the step is −W·H⁻¹·W⁻¹·g.
    /// </summary>
    private double NewtonStep(ParameterLayout layout, int p)
    {
        ReadOnlySpan<double> gradient = _optimum.Quadratic.Gradient;
        double step = 0;
        for (int q = 0; q < layout.Count; q++)
        {
            step -= _covariance[(p * layout.Count) + q] * gradient[q] / _widenings[layout.SourceOf(q)];
        }

        return _widenings[layout.SourceOf(p)] * step;
    }

    /// <summary>
    /// A source's share of the signal's power, Re (AᴴA·E[h·hᴴ])[k, k], as the mean square of a gain. Alone, that is E|hₖ|².
    /// The shares of merged sources add up to their beam's power, which E|hₖ|² would fill up from the prior.
    /// </summary>
    private double PowerOf(int source)
    {
        SmallMatrix gram = _optimum.Fit.Moments.Gram;
        Posterior posterior = _optimum.Fit.Posterior;
        double ofMean = SmallMatrix.RowDot(gram, source, posterior.GainPower, source);
        double ofSpread = posterior.NoiseVariance * SmallMatrix.RowDot(gram, source, posterior.Filter, source);
        return Math.Max(0, ofMean + ofSpread) / gram.Diagonal(source);
    }

    private void StartAt(in SourceRules rules, ReadOnlySpan<ExpectedSource> forecast)
    {
        Sources.Clear();
        Sources.Model = GainModel.Prior;
        for (int k = 0; k < forecast.Length; k++)
        {
            Sources.Add(rules.Confine(Space.Locate(forecast[k].Direction)));
            _expected[k] = k;
        }
    }

    /// <summary>
    /// One capture cannot tell the powers of merged sources apart, and equal ones would misplace an unequal pair. So where
    /// the forecast's powers differ, they replace the plan's prior.
    /// </summary>
    private void ExpectPowers(ReadOnlySpan<ExpectedSource> forecast)
    {
        Span<double> powers = stackalloc double[Sources.Count];
        double least = double.PositiveInfinity;
        double most = 0;
        for (int k = 0; k < powers.Length; k++)
        {
            powers[k] = forecast[_expected[k]].Power;
            least = Math.Min(least, powers[k]);
            most = Math.Max(most, powers[k]);
        }

        _gainFit.OwnShape = most > MostEqualPowerRatio * least ? _expectedPowers : null;
        _gainFit.OwnShape?.SetIndependent(powers);
    }

    /// <summary>
    /// Drops the absent sources and moves the others, until the optimum holds them. Returns whether it does.
    /// </summary>
    private bool Settle(in Problem problem, ReadOnlySpan<ExpectedSource> forecast)
    {
        int steps = 0;
        while (Sources.Count > 0 && steps <= MostSteps)
        {
            Sort();
            ExpectPowers(forecast);
            _descent.Stay(problem, Sources, _optimum);
            if (TryDropAbsent())
            {
                continue;
            }

            if (!TryStep(problem.Rules, forecast))
            {
                return _optimum.Converged;
            }

            steps++;
        }

        return false;
    }

    /// <summary>A fit sorts its sources. Sorting them beforehand keeps each beside its index in the forecast.</summary>
    private void Sort()
    {
        for (int k = 1; k < Sources.Count; k++)
        {
            Coordinates source = Sources[k];
            int expected = _expected[k];
            int place = k;
            for (; place > 0 && Space.OrderOf(Sources[place - 1]) > Space.OrderOf(source); place--)
            {
                Sources[place] = Sources[place - 1];
                _expected[place] = _expected[place - 1];
            }

            Sources[place] = source;
            _expected[place] = expected;
        }
    }

    private bool StandsOut(int source) => _optimum.Fit.LeastSquares.EvidenceFor(source) >= LeastEvidence;

    /// <summary>
    /// Drops a source that explains nothing although no neighbour hides it. Returns whether there was one.
    /// </summary>
    private bool TryDropAbsent()
    {
        for (int k = 0; k < Sources.Count; k++)
        {
            if (!StandsOut(k) && _optimum.Fit.LeastSquares.IsIsolated(k))
            {
                Sources.Remove(k);
                _expected[k] = _expected[Sources.Count];
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// Takes a Gauss–Newton step on the loss plus the prior, if that is worth a new fit. Returns whether it was.
    /// </summary>
    private bool TryStep(in SourceRules rules, ReadOnlySpan<ExpectedSource> forecast)
    {
        ParameterLayout layout = _optimum.Quadratic.Layout;
        Span<double> precisions = stackalloc double[layout.Count];
        Span<double> pulls = stackalloc double[layout.Count];
        for (int p = 0; p < layout.Count; p++)
        {
            int source = layout.SourceOf(p);
            ExpectedSource expected = forecast[_expected[source]];
            Coordinates way = Space.StepBetween(Sources[source], Space.Locate(expected.Direction));

            // The variance is of an angle, and the parameter may be a direction cosine. A cosine changes by no more than
            // its angle, so the prior is right at broadside and looser toward endfire. It only steers the descent: the
            // measurement leaves it out.
            precisions[p] = 1 / (ForecastSlack * expected.Variance);
            pulls[p] = precisions[p] * way[layout.AxisOf(p)];
        }

        ReadOnlySpan<double> step = _optimum.Quadratic.StepWithPrior(precisions, pulls);
        double promise = 0;
        double longest = Thresholds.LongestStepInBeams;
        for (int p = 0; p < layout.Count; p++)
        {
            promise += (pulls[p] - _optimum.Quadratic.Gradient[p]) * step[p] / 2;
            longest = Math.Max(longest, Math.Abs(step[p]) / _plan.Grid.Beam(layout.AxisOf(p)));
        }

        if (!(promise > Thresholds.SafeLastStep))
        {
            return false;
        }

        double share = Thresholds.LongestStepInBeams / longest;
        for (int k = 0; k < layout.Sources; k++)
        {
            Sources[k] = rules.Confine(Space.Move(Sources[k], share * layout.PartOf(step, k)));
        }

        return true;
    }

    /// <summary>Whether the sources are allowed, and leave too little for a search to find another.</summary>
    private bool IsComplete(in Problem problem, in Leftover leftover) =>
        Sources.Count <= problem.Rules.Most
        && leftover.Allowed < WorthLooking(problem.Rules, leftover.Peak)
        && !_refiner.Growth.MayHideSeveral(problem, _optimum.Fit);

    /// <summary>The leftover evidence that starts a search. A search costs as much as twenty followed captures.</summary>
    private double WorthLooking(in SourceRules rules, Coordinates peak)
    {
        if (Sources.Count < rules.Fewest)
        {
            return _plan.Thresholds.WorthTrying;
        }

        // A source moves toward a newcomer beside it and absorbs most of its evidence, so there less must do.
        foreach (Coordinates source in Sources.Count < rules.Most ? Sources.Sources : [])
        {
            if (_plan.Grid.BeamsApart(source, peak) < BesideInBeams)
            {
                return _plan.Thresholds.WorthSearching;
            }
        }

        return _plan.Thresholds.LeftOver;
    }
}
