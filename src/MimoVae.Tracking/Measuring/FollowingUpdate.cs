using MimoVae.Channels;

namespace MimoVae.Tracking;

/// <summary>
/// Gives an estimator the targets' predictions, and corrects the targets by the likelihood that it finds there.
/// </summary>
internal sealed class FollowingUpdate(IFollowingEstimator estimator, TrackSpace space, TargetSet targets)
{
    private readonly JointMeasurement _measurement = new();
    private readonly Reading _reading = new();
    private readonly ExpectedSource[] _forecast = new ExpectedSource[Roster.MostTargets];

    /// <summary>For each source of the forecast, its target.</summary>
    private readonly int[] _forecastTargets = new int[Roster.MostTargets];

    /// <summary>For each user of the measurement, the map from its steps to its target's axes.</summary>
    private readonly StepMap[] _maps = new StepMap[Roster.MostTargets];

    /// <summary>Estimates a capture. Returns whether it followed the forecast; if not, the targets are untouched.</summary>
    public bool TryApply(Capture capture, out ChannelEstimate estimate)
    {
        estimate = estimator.Follow(capture, Forecast(), _measurement);
        if (_measurement.Sources.IsEmpty)
        {
            return false;
        }

        _reading.Reshape(_measurement.Parameters, targets.Coordinates);
        for (int user = 0; user < estimate.Users.Count; user++)
        {
            Read(user, estimate);
        }

        WriteNoise();
        targets.Update(_reading);
        return true;
    }

    /// <summary>A target that has long been missed is left out. The estimator's search finds it when it returns.</summary>
    private ReadOnlySpan<ExpectedSource> Forecast()
    {
        int count = 0;
        for (int index = 0; index < targets.Count; index++)
        {
            Target target = targets[index];
            if (Roster.IsExpected(target))
            {
                _forecast[count] = new(space.DirectionOf(target.Pose), targets.PositionSpreadOf(index).Largest, target.Power);
                _forecastTargets[count] = index;
                count++;
            }
        }

        return _forecast.AsSpan(0, count);
    }

    /// <summary>Writes one user's rows of the reading, and tells its target what the capture showed.</summary>
    private void Read(int user, ChannelEstimate estimate)
    {
        MeasuredSource source = _measurement.Sources[user];
        int index = _forecastTargets[source.Expected];
        Target target = targets[index];
        StepMap map = space.StepsAt(estimate.Users[user].Direction, target.Pose);
        _maps[user] = map;

        int first = user * space.Axes;
        var step = new Offset(_measurement.Steps[first], space.Axes > 1 ? _measurement.Steps[first + 1] : 0);
        Offset surprise = target.Pose.OffsetTo(estimate.Users[user].Direction.Vector) + map.Apply(step);
        for (int axis = 0; axis < space.Axes; axis++)
        {
            _reading.Values[first + axis] = surprise[axis];
            _reading.Weights(first + axis)[targets.CoordinateOf(index, axis)] = 1;
        }

        Spread noise = map.Apply(CovarianceOf(first));
        targets.LearnAgility(index, surprise, noise);
        target.Status = source.StandsOut ? TrackStatus.Seen : TrackStatus.Merged;
        target.PresentPower = source.Power;
        target.Gains = estimate.Users[user].Gains;
        if (Neighbours.IsAlone(targets, index))
        {
            target.StatedErrors.Add(noise, LastingError.MismatchShare(estimate));
        }
    }

    private DirectionCovariance CovarianceOf(int first) => space.Axes == 1
        ? new(_measurement.Covariance(first, first), 0, 0)
        : new(
            _measurement.Covariance(first, first),
            _measurement.Covariance(first, first + 1),
            _measurement.Covariance(first + 1, first + 1));

    /// <summary>T·C·Tᵀ, where T has each user's map on its diagonal.</summary>
    private void WriteNoise()
    {
        int axes = space.Axes;
        for (int row = 0; row < _reading.Rows; row++)
        {
            (int rowUser, int rowAxis) = Math.DivRem(row, axes);
            Offset left = _maps[rowUser].Row(rowAxis);
            for (int column = 0; column <= row; column++)
            {
                (int columnUser, int columnAxis) = Math.DivRem(column, axes);
                Offset right = _maps[columnUser].Row(columnAxis);
                double sum = 0;
                for (int i = 0; i < axes; i++)
                {
                    for (int j = 0; j < axes; j++)
                    {
                        sum += left[i] * _measurement.Covariance((rowUser * axes) + i, (columnUser * axes) + j) * right[j];
                    }
                }

                _reading.Noise(row, column) = sum;
                _reading.Noise(column, row) = sum;
            }
        }
    }
}
