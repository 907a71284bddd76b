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

    /// <summary>A merged target is missed if its pair shows less than this share of its power on top of its neighbour's.</summary>
    private const double LeastPresentShare = 0.4;

    /// <summary>That test needs a target with this share of its neighbour's power. A weaker one is lost in the fading.</summary>
    private const double LeastTestablePower = 0.5;

    private int _nextId;

    /// <summary>Whether a target is likely to be in the next capture.</summary>
    public static bool IsExpected(Target target) => target.Misses <= MostExpectedMisses;

    public bool IsListed(Target target) => target.Id is not null && target.Misses <= settings.Coasting;

    /// <summary>Counts what a capture showed of each target, and confirms and ends them by that.</summary>
    public void Review()
    {
        for (int index = 0; index < targets.Count; index++)
        {
            Target target = targets[index];
            if (target.Status == TrackStatus.Merged && (target.Id is null || HasLeftPair(index)))
            {
                target.Status = TrackStatus.Coasting;
                target.Gains = default;
            }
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
            if (isLost || target.Misses > patience || (target.Merges > LongestMerge && IsJunior(index)))
            {
                targets.RemoveAt(index);
            }
        }
    }

    /// <summary>Whether a merged pair has only one source's power, and this target is the likelier to have gone.</summary>
    private bool HasLeftPair(int index)
    {
        if (Neighbours.Nearest(targets, index) is not { } nearest || !IsJunior(index))
        {
            return false;
        }

        Target target = targets[index];
        Target neighbour = targets[nearest];
        double surplus = target.PresentPower + neighbour.PresentPower - neighbour.Power;
        return target.Power > LeastTestablePower * neighbour.Power && surplus < LeastPresentShare * target.Power;
    }

    /// <summary>Whether a merged target has less claim than its neighbour, which stands out or is the older.</summary>
    private bool IsJunior(int index) =>
        Neighbours.Nearest(targets, index) is not { } nearest || targets[nearest].Status == TrackStatus.Seen || nearest < index;
}
