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

    public bool IsListed(Target target) => target.IsConfirmed && target.Misses <= settings.Coasting;

    /// <summary>Counts what a capture showed of each target, and confirms and ends them by that.</summary>
    public void Review()
    {
        for (int index = 0; index < targets.Count; index++)
        {
            ReviewPower(index);
        }

        for (int index = 0; index < targets.Count; index++)
        {
            ReviewConfirmation(targets[index]);
        }

        RemoveEnded();
    }

    /// <summary>Ends the targets that were missed for too long, or whose place is no longer known.</summary>
    public void RemoveEnded()
    {
        for (int index = targets.Count - 1; index >= 0; index--)
        {
            if (IsForgotten(targets[index]) || IsLost(index) || IsAbsorbed(index))
            {
                targets.RemoveAt(index);
            }
        }
    }

    private void ReviewConfirmation(Target target)
    {
        target.Count(settings.Confirmation);
        if (target.IsConfirmed)
        {
            target.Id ??= _nextId++;
        }

        // After a long fade a track's gate is wide, so one peak within it may well be false.
        bool hasFaded = target.Id is not null && !IsExpected(target) && target.Misses > settings.Coasting;
        if (hasFaded)
        {
            target.Doubt();
        }
    }

    private bool IsForgotten(Target target)
    {
        if (target.Id is null)
        {
            // Most false peaks come once. So a new target ends when it is missed in a row as often as it was ever seen.
            return target.Misses >= target.Hits;
        }

        return target.Absence >= settings.EndingMisses || target.Absence > MemoryPerHit * target.Hits;
    }

    /// <summary>Whether a coasting target's place is too uncertain to recognise its source by.</summary>
    private bool IsLost(int index)
    {
        Target target = targets[index];

        // A new target's rate is unknown, so a few skipped captures take it past the usual limit. A stream that has fallen
        // behind would then never get a track.
        bool isNewAndOnlySkipped = target.Id is null && target.Misses == 0;
        double limit = isNewAndOnlySkipped ? TrackerSettings.MostLostDeviation : settings.LostDeviation;
        double deviation = Math.Sqrt(targets.PositionSpreadOf(index).Largest);
        return target.Status == TrackStatus.Coasting && !(deviation < limit);
    }

    /// <summary>
    /// Whether a target has been merged for too long. The senior of a pair goes on for both. A target with no neighbour
    /// stands for nobody else, so it ends too.
    /// </summary>
    private bool IsAbsorbed(int index) =>
        targets[index] is { Status: TrackStatus.Merged, Merges: > LongestMerge }
        && (Neighbours.Nearest(targets, index) is not { } host || IsJunior(index, host));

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
        target.IsHidden = nearest is null;
        if (nearest is { } host && IsJunior(index, host))
        {
            target.IsHidden = true;
            target.PowerMeter.Weigh(target.PresentPower + targets[host].PresentPower, targets[host].PowerMeter);
            seemsGone = target.PowerMeter.SeemsGone;
        }

        if (target.Id is null || seemsGone)
        {
            target.Status = TrackStatus.Coasting;
            target.Gains = default;
        }
    }

    /// <summary>Whether a merged target is likelier than its neighbour to be the one that has gone.</summary>
    private bool IsJunior(int index, int neighbour)
    {
        // A neighbour that stands out is certainly there.
        if (targets[neighbour].Status == TrackStatus.Seen)
        {
            return true;
        }

        // The loss of a far stronger source would show at once.
        double ratio = targets[neighbour].Power / targets[index].Power;
        if (ratio is > UnlikePowerRatio or < 1 / UnlikePowerRatio)
        {
            return ratio > 1;
        }

        // With like or unknown powers, the target that has lasted longer is the better bet. They are in order of birth.
        bool isYounger = index > neighbour;
        return isYounger;
    }
}
