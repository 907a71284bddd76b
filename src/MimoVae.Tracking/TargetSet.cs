namespace MimoVae.Tracking;

/// <summary>The targets in order of birth, kept in step with their coordinates in the <see cref="JointFilter"/>.</summary>
internal sealed class TargetSet(TrackSpace space, double fastestRate)
{
    /// <summary>The fastest rate is this many standard deviations of a new target's rate.</summary>
    private const double FastestInDeviations = 3;

    /// <summary>The rate may change by this share of the fastest rate in one capture.</summary>
    private const double HighestAccelerationShare = 0.5;

    /// <summary>Until it is measured, an estimator's error is taken for at most this share of a beam.</summary>
    private const double GuessedErrorInBeams = 0.1;

    /// <summary>Nor is a new target's variance taken for more than this many times that of the targets so far.</summary>
    private const double GuessedVarianceFactor = 4;

    private readonly List<Target> _targets = [];
    private readonly JointFilter _filter = new();

    /// <summary>The number of captures by which the targets were last advanced.</summary>
    private double _lastAdvance;

    public int Count => _targets.Count;

    public int Coordinates => _filter.Coordinates;

    /// <summary>The standard deviation of a new target's rate, in radians per capture.</summary>
    public double FirstRateDeviation => fastestRate / FastestInDeviations;

    public Target this[int index] => _targets[index];

    public int CoordinateOf(int index, int axis) => (index * space.Axes) + axis;

    public Offset RateOf(int index) =>
        new(_filter.Rate(CoordinateOf(index, 0)), space.Axes > 1 ? _filter.Rate(CoordinateOf(index, 1)) : 0);

    public Spread PositionSpreadOf(int index)
    {
        int first = CoordinateOf(index, 0);
        double variance = _filter.PositionCovariance(first, first);
        return space.Axes == 1
            ? new(variance, 0, 0)
            : new(variance, _filter.PositionCovariance(first, first + 1), _filter.PositionCovariance(first + 1, first + 1));
    }

    public Spread RateSpreadOf(int index)
    {
        int first = CoordinateOf(index, 0);
        double variance = _filter.RateCovariance(first, first);
        return space.Axes == 1
            ? new(variance, 0, 0)
            : new(variance, _filter.RateCovariance(first, first + 1), _filter.RateCovariance(first + 1, first + 1));
    }

    /// <summary>The distance between two targets, in beams.</summary>
    public double BeamsApart(int first, int second) =>
        space.BeamsApart(_targets[first].Pose.Position, _targets[second].Pose.Position);

    /// <summary>Adds a target at a measured position.</summary>
    /// <param name="pose">The position.</param>
    /// <param name="stated">The errors that the estimator stated for it, if any.</param>
    public Target Add(Pose pose, Spread? stated)
    {
        var target = new Target(pose, space.Axes, HighestAccelerationShare * fastestRate, GuessVariance());
        _targets.Add(target);
        _filter.Add(space.Axes, stated ?? target.UsualSpread, FirstRateDeviation * FirstRateDeviation);
        return target;
    }

    public void RemoveAt(int index)
    {
        _targets[index].HasEnded = true;
        _targets.RemoveAt(index);
        _filter.Remove(CoordinateOf(index, 0), space.Axes);
    }

    /// <summary>Predicts every target some captures ahead.</summary>
    public void Advance(double captures)
    {
        for (int index = 0; index < Count; index++)
        {
            Target target = _targets[index];
            target.Coast();
            for (int axis = 0; axis < space.Axes; axis++)
            {
                target.Agilities[axis].Advance(captures, target.Travelled[axis], _filter.StateOf(CoordinateOf(index, axis)));
            }
        }

        _filter.Advance(captures);
        for (int coordinate = 0; coordinate < Coordinates; coordinate++)
        {
            (int index, int axis) = Math.DivRem(coordinate, space.Axes);
            _filter.Disturb(coordinate, _targets[index].Agilities[axis].Agility, captures);
        }

        _lastAdvance = captures;
        MakeCorrections();
    }

    /// <summary>
    /// Shows a target's meters of agility a measurement, before the filter gets it. If the target proves livelier than
    /// its prediction assumed, the prediction becomes less certain at once.
    /// </summary>
    /// <param name="index">The target.</param>
    /// <param name="surprise">The way from the prediction to the measurement.</param>
    /// <param name="noise">The measurement's covariance.</param>
    public void LearnAgility(int index, Offset surprise, Spread noise)
    {
        Target target = _targets[index];
        Spread expected = PositionSpreadOf(index) + noise;
        for (int axis = 0; axis < space.Axes; axis++)
        {
            if (!(noise[axis, axis] > 0 && double.IsFinite(noise[axis, axis] + surprise[axis])))
            {
                continue;
            }

            AgilityMeter meter = target.Agilities[axis];
            double assumed = meter.Agility;
            double squaredDeviations = surprise[axis] * surprise[axis] / expected[axis, axis];
            meter.Update(target.Travelled[axis] + surprise[axis], noise[axis, axis], squaredDeviations);
            _filter.Disturb(CoordinateOf(index, axis), Math.Max(0, meter.Agility - assumed), _lastAdvance);
        }
    }

    /// <summary>Takes in a reading. The poses stay at their predictions until <see cref="MakeCorrections"/>.</summary>
    public void Update(Reading reading) => _filter.Update(reading);

    /// <summary>Moves each pose to where the filter has it.</summary>
    public void MakeCorrections()
    {
        for (int index = 0; index < Count; index++)
        {
            double first = _filter.TakeCorrection(CoordinateOf(index, 0));
            double second = space.Axes > 1 ? _filter.TakeCorrection(CoordinateOf(index, 1)) : 0;
            _targets[index].Move(space, new Offset(first, second));
        }
    }

    private double GuessVariance()
    {
        double ofBeam = Math.Pow(GuessedErrorInBeams * space.Beam, 2);
        return Count == 0
            ? ofBeam
            : Math.Min(ofBeam, GuessedVarianceFactor * _targets.Max(target => target.UsualSpread.Largest));
    }
}
