using MimoVae.Channels;

namespace MimoVae.Tracking;

/// <summary>Decides when a target becomes a track, when it is listed, and when it ends.</summary>
internal sealed class Roster(TargetSet targets, TrackerSettings settings)
{
    /// <summary>A capture of a result file holds no more.</summary>
    public const int MostTargets = Limits.Users;

    /// <summary>A target is looked for at its prediction until it has been missed more often than this.</summary>
    private const int MostExpectedMisses = 3;

    /// <summary>A young track is remembered for at most this many captures for each in which it was seen.</summary>
    private const int MemoryPerHit = 4;

    /// <summary>Two sources that stay merged for this many captures have lost their identities, and count as one.</summary>
    private const int LongestMerge = 300;

    /// <summary>Within this many beams, two sources share out their powers unreliably.</summary>
    private const double SharedPowerInBeams = 0.5;

    /// <summary>Of two merged sources whose powers differ by this factor, only the weaker can go unnoticed.</summary>
    private const double UnlikePowerRatio = 2;

    private int _nextId;

    /// <summary>Whether a target is likely to be in the next capture.</summary>
    public static bool IsExpected(Target target) => target.Misses <= MostExpectedMisses;

    public bool IsListed(Target target) => target.Id is not null && target.Misses <= settings.Coasting;

    /// <summary>Counts what a capture showed of each target, and confirms and ends them by that.</summary>
    public void Review()
    {
        for (int index = 0; index < targets.Count; index++)
        {
            ReviewPower(index);
        }

        for (int index = 0; index < targets.Count; index++)
        {
            Target target = targets[index];
            target.Count();
            if (target.Id is null && target.Hits >= settings.Confirmation)
            {
                target.Id = _nextId++;
            }
        }

        RemoveEnded();
    }

    /// <summary>Ends the targets that were missed for too long, or whose place is no longer known.</summary>
    public void RemoveEnded()
    {
        for (int index = targets.Count - 1; index >= 0; index--)
        {
            Target target = targets[index];
            long patience = target.Id is null ? target.Hits - 1 : Math.Min(settings.Memory, MemoryPerHit * target.Hits);
            double deviation = Math.Sqrt(targets.PositionSpreadOf(index).Largest);
            bool isLost = target.Status == TrackStatus.Coasting && !(deviation < settings.LostDeviation);
            bool isAbsorbed = target.Merges > LongestMerge
                && Neighbours.Nearest(targets, index) is { } host
                && IsJunior(index, host);
            if (isLost || isAbsorbed || target.Misses > patience)
            {
                targets.RemoveAt(index);
            }
        }
    }

    /// <summary>
    /// Learns a target's power, and takes the capture for a miss if a merged target is unconfirmed or its power has gone.
    /// Directions alone cannot show that, since two targets fit one source well.
    /// </summary>
    private void ReviewPower(int index)
    {
        Target target = targets[index];
        int? nearest = Neighbours.Nearest(targets, index);
        if (target.Status == TrackStatus.Seen)
        {
            bool isAlone = nearest is not { } other || targets.BeamsApart(index, other) > SharedPowerInBeams;
            target.PowerMeter.Add(target.PresentPower, isAlone);
        }

        if (target.Status != TrackStatus.Merged)
        {
            return;
        }

        bool seemsGone = false;
        if (nearest is { } host && IsJunior(index, host))
        {
            target.PowerMeter.Weigh(target.PresentPower + targets[host].PresentPower, targets[host].PowerMeter);
            seemsGone = target.PowerMeter.SeemsGone;
        }

        if (target.Id is null || seemsGone)
        {
            target.Status = TrackStatus.Coasting;
            target.Gains = default;
        }
    }

    /// <summary>
    /// Whether a merged target has less claim than its neighbour, which stands out, is far stronger, or is older.
    /// </summary>
    private bool IsJunior(int index, int neighbour)
    {
        double ratio = targets[neighbour].Power / targets[index].Power;
        bool areUnlike = ratio is > UnlikePowerRatio or < 1 / UnlikePowerRatio;
        return targets[neighbour].Status == TrackStatus.Seen || (areUnlike ? ratio > 1 : neighbour < index);
    }
}
