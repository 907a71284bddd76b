namespace MimoVae.Tracking;

/// <summary>Finds the targets that are close enough to disturb each other's measurements.</summary>
internal static class Neighbours
{
    /// <summary>Within this many beams, a method may bias two sources or report them as one.</summary>
    public const double ReachInBeams = 1;

    /// <summary>The nearest other target within reach that is expected in the capture; null if there is none.</summary>
    public static int? Nearest(TargetSet targets, int index)
    {
        int? nearest = null;
        double least = ReachInBeams;
        for (int other = 0; other < targets.Count; other++)
        {
            double beams = other != index && Roster.IsExpected(targets[other]) ? targets.BeamsApart(index, other) : least;
            if (beams < least)
            {
                nearest = other;
                least = beams;
            }
        }

        return nearest;
    }

    public static bool IsAlone(TargetSet targets, int index) => Nearest(targets, index) is null;
}
