using MimoVae.Channels;

namespace MimoVae.Tracking;

/// <summary>Decides which peak belongs to which target.</summary>
internal sealed class Association(TrackSpace space, TargetSet targets)
{
    /// <summary>
    /// A target's own peak lies beyond this squared number of standard deviations in under 1 capture in 20,000.
    /// </summary>
    private const double Gate = 20;

    /// <summary>The peak of two merged sources lies between them, and so up to this many beams from each.</summary>
    private const double MergedGateInBeams = 0.6;

    /// <summary>
    /// The extra cost for a target that has long been missed. Its gate is wide, so it gets only the peaks that no present
    /// target wants.
    /// </summary>
    private const double LongMissedCost = 1e3;

    /// <summary>The cost of a pair that is not allowed. It outweighs all the costs of those that are.</summary>
    private const double Forbidden = 1e6;

    /// <summary>
    /// For each target, its peak; −1 if it has none. The pairs are those with the highest joint likelihood.
    /// </summary>
    public int[] Match(Peak[] peaks)
    {
        double[,] costs = new double[targets.Count, peaks.Length];
        for (int index = 0; index < targets.Count; index++)
        {
            // A target with a peak in its gate takes none beyond. If it loses that peak to a neighbour, the two have merged.
            bool hasPeakInGate = WriteCosts(index, peaks, costs, beyondGate: false);
            if (!hasPeakInGate && Roster.IsExpected(targets[index]))
            {
                WriteCosts(index, peaks, costs, beyondGate: true);
            }
        }

        int[] matches = MatchIfUncontested(costs)
            ?? Assignment.Solve(targets.Count, peaks.Length, (index, peak) => costs[index, peak]);
        for (int index = 0; index < matches.Length; index++)
        {
            bool isAllowed = matches[index] >= 0 && costs[index, matches[index]] < Forbidden;
            matches[index] = isAllowed ? matches[index] : -1;
        }

        return matches;
    }

    /// <summary>
    /// Gives each target its cheapest peak, which is the best pairing unless two want the same. Then it is null.
    /// </summary>
    private static int[]? MatchIfUncontested(double[,] costs)
    {
        int[] matches = new int[costs.GetLength(0)];
        for (int index = 0; index < matches.Length; index++)
        {
            int best = -1;
            for (int peak = 0; peak < costs.GetLength(1); peak++)
            {
                best = costs[index, peak] < (best < 0 ? Forbidden : costs[index, best]) ? peak : best;
            }

            if (best >= 0 && matches.AsSpan(0, index).Contains(best))
            {
                return null;
            }

            matches[index] = best;
        }

        return matches;
    }

    /// <summary>
    /// Writes a target's costs: twice the negative log-likelihood of each peak under its prediction. Returns whether any
    /// peak is allowed.
    /// </summary>
    private bool WriteCosts(int index, Peak[] peaks, double[,] costs, bool beyondGate)
    {
        // A spurious peak may state a huge error, which must not let it into every gate. So the usual error stands in.
        Target target = targets[index];
        Spread expected = targets.PositionSpreadOf(index) + target.UsualSpread;
        double fixedCost = Math.Log(expected.Determinant) + (Roster.IsExpected(target) ? 0 : LongMissedCost);
        bool allowsAny = false;
        for (int peak = 0; peak < peaks.Length; peak++)
        {
            Offset surprise = target.Pose.OffsetTo(peaks[peak].Position);
            double squaredDeviations = expected.SquaredDeviations(surprise);
            bool isAllowed = beyondGate ? MayBeDisplaced(index, peaks[peak], surprise) : squaredDeviations < Gate;
            costs[index, peak] = isAllowed ? Softened(squaredDeviations) + fixedCost : Forbidden;
            allowsAny |= isAllowed;
        }

        return allowsAny;
    }

    /// <summary>Whether a sudden turn, a drop in SNR or a neighbour could have put the target's peak there.</summary>
    private bool MayBeDisplaced(int index, in Peak peak, Offset surprise)
    {
        if (surprise.Length < targets.FirstRateDeviation)
        {
            return true;
        }

        return space.BeamsApart(targets[index].Pose.Position, peak.Position) < MergedGateInBeams
            && !Neighbours.IsAlone(targets, index);
    }

    /// <summary>Beyond the gate the cost grows slowly, since the causes of such errors are not Gaussian.</summary>
    private static double Softened(double squaredDeviations) =>
        squaredDeviations < Gate ? squaredDeviations : Gate * (1 + Math.Log(squaredDeviations / Gate));
}
