using MimoVae.Channels;

namespace MimoVae.Tracking;

/// <summary>
/// Corrects the targets by the peaks of an estimate that rests on its capture alone, and starts a target at each peak that
/// is left. Peaks that are too close to be told apart push each other away, which would turn a crossing into a bounce.
/// Their targets therefore form a group, of which only the centre is measured, and they cross on their rates.
/// </summary>
internal sealed class PeakUpdate(TrackSpace space, TargetSet targets)
{
    /// <summary>
    /// Two targets are told apart if this many standard deviations of a measured distance lie between them.
    /// </summary>
    private const double ResolvedDeviations = 3;

    /// <summary>So are their peaks, at this many. Noise can split one source, so peaks need more.</summary>
    private const double ResolvedPeakDeviations = 5;

    /// <summary>
    /// A source's variance doubles when another is this many beams away, and grows as the inverse square within.
    /// </summary>
    private const double CrowdingInBeams = 0.5;

    /// <summary>That growth stops at this distance, so that it stays finite.</summary>
    private const double ClosestInBeams = 1e-3;

    /// <summary>Unknown powers shift the centre of a merged pair by about this share of their distance.</summary>
    private const double CentreErrorShare = 0.15;

    /// <summary>
    /// A peak beyond this squared number of standard deviations gets only the weight of one that is this far.
    /// </summary>
    private const double MostSquaredDeviations = 12;

    /// <summary>
    /// One peak is taken for two targets unless one of them alone fits it better by this squared number of standard
    /// deviations. A source is likelier to be hidden than to have gone.
    /// </summary>
    private const double MergeAdvantage = 3;

    private readonly Association _association = new(space, targets);
    private readonly Reading _reading = new();

    /// <summary>For each target, the first target of its group.</summary>
    private readonly int[] _leaders = new int[Roster.MostTargets];

    public void Apply(ChannelEstimate estimate, long capture)
    {
        Peak[] peaks = [.. estimate.Users.Select(user => Peak.Of(user, space))];
        int[] matches = _association.Match(peaks);
        FormGroups(peaks, matches);
        Span<int> leaders = _leaders.AsSpan(0, targets.Count);
        for (int index = 0; index < leaders.Length; index++)
        {
            int members = leaders.Count(index);
            if (members > 1)
            {
                MeasureGroup(index, peaks, matches);
            }
            else if (members == 1 && matches[index] >= 0)
            {
                MeasureAlone(index, peaks[matches[index]], estimate, capture);
            }
        }

        targets.MakeCorrections();
        for (int peak = 0; peak < peaks.Length; peak++)
        {
            if (!matches.Contains(peak))
            {
                TryStart(peaks[peak], estimate, capture);
            }
        }
    }

    /// <summary>The factor by which a neighbour at some distance raises a measurement's variance.</summary>
    private static double Crowding(double beams) =>
        beams < Neighbours.ReachInBeams ? 1 + Math.Pow(CrowdingInBeams / Math.Max(beams, ClosestInBeams), 2) : 1;

    /// <summary>A power as a weight. Without powers, the weights are equal.</summary>
    private static double Weight(double power) => double.IsNaN(power) ? 1 : power;

    private void FormGroups(Peak[] peaks, int[] matches)
    {
        for (int index = 0; index < targets.Count; index++)
        {
            _leaders[index] = index;
        }

        for (int second = 1; second < targets.Count; second++)
        {
            for (int first = 0; first < second; first++)
            {
                if (AreMerged(first, second, peaks, matches))
                {
                    int earlier = Math.Min(_leaders[first], _leaders[second]);
                    int later = Math.Max(_leaders[first], _leaders[second]);
                    _leaders.AsSpan(0, targets.Count).Replace(later, earlier);
                }
            }
        }
    }

    private bool AreMerged(int first, int second, Peak[] peaks, int[] matches)
    {
        bool mayMerge = IsEstablished(first) && IsEstablished(second)
            && targets.BeamsApart(first, second) < Neighbours.ReachInBeams;
        if (!mayMerge || (matches[first] < 0 && matches[second] < 0))
        {
            return false;
        }

        if (matches[first] < 0 || matches[second] < 0)
        {
            return LiesAtCentre(peaks[Math.Max(matches[first], matches[second])], first, second);
        }

        Pose pose = targets[first].Pose;
        Spread spread = targets[first].UsualSpread + targets[second].UsualSpread;
        Vector3D firstPeak = peaks[matches[first]].Position;
        Vector3D secondPeak = peaks[matches[second]].Position;
        return Deviations(pose, pose.Position, targets[second].Pose.Position, spread) < ResolvedDeviations
            && Deviations(pose, firstPeak, secondPeak, spread) < ResolvedPeakDeviations;
    }

    private bool IsEstablished(int index) => targets[index].Id is not null && Roster.IsExpected(targets[index]);

    /// <summary>The distance between two sources, in standard deviations of its measurement.</summary>
    /// <param name="pose">A pose near both.</param>
    /// <param name="first">One source.</param>
    /// <param name="second">The other.</param>
    /// <param name="usual">The sum of their measurements' covariances when each is alone.</param>
    private double Deviations(in Pose pose, Vector3D first, Vector3D second, Spread usual)
    {
        Offset distance = pose.OffsetTo(second) - pose.OffsetTo(first);
        return Math.Sqrt(usual.SquaredDeviations(distance) / Crowding(space.BeamsApart(first, second)));
    }

    /// <summary>Whether one peak could be the sum of two targets.</summary>
    private bool LiesAtCentre(in Peak peak, int first, int second)
    {
        Pose pose = targets[first].Pose;
        Offset distance = pose.OffsetTo(targets[second].Pose.Position);
        double secondShare = Weight(targets[second].Power) / (Weight(targets[first].Power) + Weight(targets[second].Power));
        Spread expected = targets[first].UsualSpread + targets.PositionSpreadOf(first)
            + Spread.Along(CentreErrorShare * distance);
        Offset place = pose.OffsetTo(peak.Position);
        double atCentre = expected.SquaredDeviations(place - (secondShare * distance));
        Spread own = targets[first].UsualSpread + targets.PositionSpreadOf(first);
        double atEither = Math.Min(own.SquaredDeviations(place), own.SquaredDeviations(place - distance));
        return atCentre < Math.Min(MostSquaredDeviations, atEither + MergeAdvantage);
    }

    private void MeasureAlone(int index, in Peak peak, ChannelEstimate estimate, long capture)
    {
        Target target = targets[index];
        Offset surprise = target.Pose.OffsetTo(peak.Position);
        Spread? stated = space.StatedSpread(peak.User, target.Pose);
        double crowding = Neighbours.Nearest(targets, index) is { } other ? Crowding(targets.BeamsApart(index, other)) : 1;
        Spread noise = stated ?? (crowding * target.UsualSpread);
        See(target, peak);
        LearnErrors(target, estimate, new Sighting(capture, surprise, stated, crowding));
        targets.LearnAgility(index, surprise, noise);
        _reading.Reshape(space.Axes, targets.Coordinates);
        AddToReading(target.Pose, index, share: 1);
        Measure(surprise, targets.PositionSpreadOf(index), noise);
    }

    /// <summary>Measures the mean of a group's targets by that of its peaks. Both are weighted by power.</summary>
    private void MeasureGroup(int leader, Peak[] peaks, int[] matches)
    {
        int[] members = [.. Enumerable.Range(0, targets.Count).Where(index => _leaders[index] == leader)];
        Peak[] own = [.. members.Where(index => matches[index] >= 0).Select(index => peaks[matches[index]])];
        double targetWeight = members.Sum(index => Weight(targets[index].Power));
        double peakWeight = own.Sum(peak => Weight(peak.Power));
        double peakPower = own.Sum(peak => peak.Power);
        Pose pose = targets[leader].Pose;
        Offset surprise = default;
        foreach (Peak peak in own)
        {
            surprise += (Weight(peak.Power) / peakWeight) * pose.OffsetTo(peak.Position);
        }

        Spread noise = default;
        Spread predicted = default;
        _reading.Reshape(space.Axes, targets.Coordinates);
        foreach (int index in members)
        {
            Target target = targets[index];
            double share = Weight(target.Power) / targetWeight;
            Offset place = pose.OffsetTo(target.Pose.Position);
            surprise -= share * place;
            noise += (share * target.UsualSpread) + Spread.Along(CentreErrorShare * place);
            predicted += share * targets.PositionSpreadOf(index);
            AddToReading(pose, index, share);
            target.Status = TrackStatus.Merged;
            target.PresentPower = share * peakPower;
            target.Gains = matches[index] >= 0 ? peaks[matches[index]].User.Gains : default;
        }

        Measure(surprise, predicted, noise);
    }

    /// <summary>Adds a share of a target's position to what the reading measures along a pose's axes.</summary>
    private void AddToReading(in Pose pose, int index, double share)
    {
        for (int row = 0; row < space.Axes; row++)
        {
            for (int axis = 0; axis < space.Axes; axis++)
            {
                double alignment = pose.Axis(row).Dot(targets[index].Pose.Axis(axis));
                _reading.Weights(row)[targets.CoordinateOf(index, axis)] = share * alignment;
            }
        }
    }

    /// <summary>Completes the reading, with less weight for an outlier, and gives it to the filter.</summary>
    private void Measure(Offset surprise, Spread predicted, Spread noise)
    {
        double excess = ((predicted + noise).SquaredDeviations(surprise) / MostSquaredDeviations) - 1;
        noise += Math.Max(0, excess) * (predicted + noise);
        for (int row = 0; row < space.Axes; row++)
        {
            _reading.Values[row] = surprise[row];
            for (int column = 0; column < space.Axes; column++)
            {
                _reading.Noise(row, column) = noise[row, column];
            }
        }

        targets.Update(_reading);
    }

    /// <summary>Starts a target, unless the peak could be a splinter of one that is there already.</summary>
    private void TryStart(in Peak peak, ChannelEstimate estimate, long capture)
    {
        for (int index = 0; index < targets.Count; index++)
        {
            Pose other = targets[index].Pose;
            bool isNear = targets[index].Status != TrackStatus.Coasting
                && space.BeamsApart(other.Position, peak.Position) < Neighbours.ReachInBeams;
            if (isNear && Deviations(other, other.Position, peak.Position, 2 * targets[index].UsualSpread) < ResolvedDeviations)
            {
                return;
            }
        }

        if (targets.Count < Roster.MostTargets)
        {
            Pose pose = space.PoseAt(peak.User.Direction);
            Spread? stated = space.StatedSpread(peak.User, pose);
            Target target = targets.Add(pose, stated);
            See(target, peak);
            LearnErrors(target, estimate, new Sighting(capture, Surprise: default, stated, Crowding: 1));
        }
    }

    private static void See(Target target, in Peak peak)
    {
        target.Status = TrackStatus.Seen;
        target.PresentPower = peak.Power;
        target.Gains = peak.User.Gains;
    }

    private void LearnErrors(Target target, ChannelEstimate estimate, in Sighting sighting)
    {
        if (sighting.Stated is { } spread)
        {
            double lastingShare = LastingError.MismatchShare(estimate, spread, space, target.Pose);
            target.StatedErrors.Add((1 / sighting.Crowding) * spread, lastingShare);
            return;
        }

        for (int axis = 0; axis < space.Axes; axis++)
        {
            target.Jitters[axis].Add(sighting.Capture, target.Travelled[axis] + sighting.Surprise[axis], sighting.Crowding);
        }
    }

    /// <param name="Capture">The capture's number.</param>
    /// <param name="Surprise">The way from the prediction to the peak.</param>
    /// <param name="Stated">The errors that the estimator stated, if any.</param>
    /// <param name="Crowding">The factor by which a neighbour has raised the peak's variance.</param>
    private readonly record struct Sighting(long Capture, Offset Surprise, Spread? Stated, double Crowding);
}
