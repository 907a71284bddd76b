using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Evaluation;

/// <summary>
/// Gathers a <see cref="Score"/> capture by capture. Users may come in any order: estimates are paired with the truth so that
/// the sum of squared angles is least.
/// </summary>
public sealed class Scorer
{
    private readonly double _missDegrees;
    private readonly List<double> _errors = [];
    private readonly RatioOfSums _angles = new();
    private readonly RatioOfSums _pathGains = new();
    private readonly RatioOfSums _pathAngles = new();
    private readonly RatioOfSums _gains = new();
    private int _captures;
    private int _misses;
    private int _rightCounts;
    private int _missingUsers;
    private int _extraUsers;
    private bool _estimatesHaveGains;

    /// <summary>Starts an empty score.</summary>
    /// <param name="missThreshold">The error beyond which a user makes its capture a miss; by default 1°.</param>
    public Scorer(Angle? missThreshold = null)
    {
        _missDegrees = missThreshold?.Degrees ?? 1;
        Guard.Positive(_missDegrees, "The miss threshold in degrees", nameof(missThreshold));
    }

    /// <summary>Runs an estimator on simulated captures, and scores it.</summary>
    public static Score Evaluate(IChannelEstimator estimator, IEnumerable<SimulatedCapture> captures, Angle? missThreshold = null)
    {
        ArgumentNullException.ThrowIfNull(estimator);
        ArgumentNullException.ThrowIfNull(captures);
        var scorer = new Scorer(missThreshold);
        foreach (SimulatedCapture truth in captures)
        {
            scorer.Add(estimator.Estimate(truth.Capture), truth.Directions, truth.Gains);
        }

        return scorer.ToScore();
    }

    /// <summary>Adds one capture's estimated directions.</summary>
    public void Add(IEnumerable<Direction> estimated, IReadOnlyList<Direction> trueDirections)
    {
        ArgumentNullException.ThrowIfNull(estimated);
        Add(new ChannelEstimate([.. estimated.Select(direction => new UserEstimate(direction))]), trueDirections);
    }

    /// <summary>Adds one capture's estimate.</summary>
    /// <param name="estimate">The estimate.</param>
    /// <param name="trueDirections">The true directions.</param>
    /// <param name="trueGains">The true gains, with a row per direction and a column per snapshot; null if they are not known.</param>
    public void Add(ChannelEstimate estimate, IReadOnlyList<Direction> trueDirections, Matrix<Complex>? trueGains = null)
    {
        ArgumentNullException.ThrowIfNull(estimate);
        ArgumentNullException.ThrowIfNull(trueDirections);
        Check(estimate, trueDirections, trueGains);
        IReadOnlyList<UserEstimate> users = estimate.Users;
        Direction[] found = [.. users.Select(user => user.Direction)];
        int[] match = Assignment.Solve(trueDirections.Count, found.Length, SquaredError);
        double[] errors = [.. trueDirections.Select((truth, k) => ErrorDegrees(truth, match[k], found))];
        int surplus = users.Count - trueDirections.Count;
        _errors.AddRange(errors);
        _angles.Add(errors.Sum(error => error * error), errors.Length);
        _captures++;
        _misses += surplus != 0 || errors.Any(error => error > _missDegrees) ? 1 : 0;
        _rightCounts += surplus == 0 ? 1 : 0;
        _missingUsers += Math.Max(0, -surplus);
        _extraUsers += Math.Max(0, surplus);
        if (trueGains is not null)
        {
            AddGains([.. match.Select(index => index < 0 ? null : users[index])], trueGains);
        }

        double SquaredError(int truth, int index) => Math.Pow(trueDirections[truth].AngleTo(found[index]).Degrees, 2);
    }

    /// <summary>The score of the captures so far.</summary>
    /// <exception cref="InvalidOperationException">No capture has been added.</exception>
    public Score ToScore()
    {
        if (_captures == 0)
        {
            throw new InvalidOperationException("There is no capture to score. Add at least one.");
        }

        double[] sorted = [.. _errors.Order()];
        return new()
        {
            Captures = _captures,
            Users = sorted.Length,
            MissingUsers = _missingUsers,
            ExtraUsers = _extraUsers,
            RmseDegrees = _angles.Measure().Map(Math.Sqrt),
            MedianDegrees = Intervals.Quantile(sorted, 0.5, _captures),
            Percentile90Degrees = Intervals.Quantile(sorted, 0.9, _captures),
            MissRate = Intervals.Proportion(_misses, _captures),
            RightCountRate = Intervals.Proportion(_rightCounts, _captures),
            PathGainRmse = _estimatesHaveGains ? _pathGains.Measure().Map(Math.Sqrt) : null,
            PathAngleRmseDegrees = _estimatesHaveGains ? _pathAngles.Measure().Map(Math.Sqrt).Map(double.RadiansToDegrees) : null,
            GainNmseDb = _estimatesHaveGains ? _gains.Measure().Map(Decibels.FromPower) : null,
        };
    }

    /// <summary>The angle to the matched estimate; without one, to the nearest estimate, or else to boresight.</summary>
    private static double ErrorDegrees(Direction truth, int match, Direction[] found) => match >= 0
        ? truth.AngleTo(found[match]).Degrees
        : found.DefaultIfEmpty(Direction.Boresight).Min(direction => truth.AngleTo(direction).Degrees);

    private void Check(ChannelEstimate estimate, IReadOnlyList<Direction> trueDirections, Matrix<Complex>? trueGains)
    {
        int mostUsers = Math.Max(estimate.Users.Count, trueDirections.Count);
        Guard.InRange(mostUsers, 0, Limits.Users, $"The number of users in capture {_captures}", nameof(estimate));
        if (trueGains is null)
        {
            return;
        }

        bool snapshotsAgree = estimate.Users.All(user => user.Gains.IsEmpty || user.Gains.Length == trueGains.ColumnCount);
        if (trueGains.RowCount != trueDirections.Count || !snapshotsAgree)
        {
            throw new ArgumentException(
                $"The true gains of capture {_captures} are {trueGains.RowCount}×{trueGains.ColumnCount}. They need a row "
                + $"for each of its {trueDirections.Count} users, and a column for each snapshot of the estimate.",
                nameof(trueGains));
        }
    }

    private void AddGains(UserEstimate?[] users, Matrix<Complex> truth)
    {
        double magnitudes = 0;
        double phases = 0;
        double errors = 0;
        double energy = 0;
        for (int k = 0; k < users.Length; k++)
        {
            var gains = (users[k]?.Gains ?? default).Span;
            _estimatesHaveGains |= !gains.IsEmpty;
            for (int m = 0; m < truth.ColumnCount; m++)
            {
                Complex actual = truth.At(k, m);
                Complex estimated = gains.IsEmpty ? 0 : gains[m].ToComplex();
                magnitudes += Square(estimated.Magnitude - actual.Magnitude);
                phases += Square(Math.IEEERemainder(estimated.Phase - actual.Phase, Math.Tau));
                errors += Square(estimated.Real - actual.Real) + Square(estimated.Imaginary - actual.Imaginary);
                energy += Square(actual.Real) + Square(actual.Imaginary);
            }
        }

        _pathGains.Add(magnitudes, users.Length * truth.ColumnCount);
        _pathAngles.Add(phases, users.Length * truth.ColumnCount);
        _gains.Add(errors, energy);

        static double Square(double value) => value * value;
    }
}
