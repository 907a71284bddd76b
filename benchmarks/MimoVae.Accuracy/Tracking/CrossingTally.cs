using MimoVae.Channels;
using MimoVae.Tracking;

namespace MimoVae.Accuracy;

/// <summary>
/// Counts the crossings after which both users have the tracks that they had before. Before and after are the nearest
/// captures in which each of the two is 2° clear of everyone. A crossing is not scored if a user is never that clear on
/// one side of it, since its identity is then undefined. A pair's crossings with no such capture between them count as one.
/// If their number is even, tracks that never crossed would pass too, so they are scored only if they were lost.
/// </summary>
internal sealed class CrossingTally
{
    private const double ClearDegrees = 2;

    /// <summary>A track belongs to a user if it is within this, so that no other user can claim it too.</summary>
    private const double MatchDegrees = ClearDegrees / 2;

    /// <summary>A new user has no track to keep until this many captures have passed.</summary>
    private const int SettlingCaptures = 5;

    private readonly List<(double Rate, bool Survived)> _outcomes = [];

    public int Unscored { get; private set; }

    public void Add(CrossingScene scene, SimulatedCapture[] truth, TrackedCapture[] tracked)
    {
        HashSet<(int First, int Second, int Before)> encounters = [];
        foreach (CrossingScene.Crossing crossing in scene.Crossings)
        {
            int[] users = [crossing.First, crossing.Second];
            int before = Enumerable.Range(0, crossing.Capture).LastOrDefault(AreClear, -1);
            int after = Enumerable.Range(crossing.Capture, truth.Length - crossing.Capture).FirstOrDefault(AreClear, -1);
            if (before < 0 || after < 0 || !encounters.Add((crossing.First, crossing.Second, before)))
            {
                Unscored++;
                continue;
            }

            bool survived = users.All(user => TrackOf(user, before) is { } track && track == TrackOf(user, after));
            int passes = scene.Crossings.Count(other =>
                other.First == crossing.First && other.Second == crossing.Second && other.Capture > before && other.Capture <= after);
            if (survived && int.IsEvenInteger(passes))
            {
                Unscored++;
                continue;
            }

            _outcomes.Add((crossing.Rate, survived));

            bool AreClear(int capture) => capture >= SettlingCaptures
                && users.All(user => truth[capture - SettlingCaptures].Identities.Contains(user) && IsClear(truth[capture], user));
        }

        int? TrackOf(int user, int capture)
        {
            Direction direction = DirectionOf(truth[capture], user);
            Track? nearest = tracked[capture].Tracks.MinBy(track => track.Direction.AngleTo(direction));
            return nearest?.Direction.AngleTo(direction).Degrees < MatchDegrees ? nearest.Id : null;
        }
    }

    /// <summary>The share that survived, of those no faster than a rate in degrees a capture.</summary>
    public string Survived(double fastest = double.PositiveInfinity)
    {
        bool[] all = [.. _outcomes.Where(outcome => outcome.Rate <= fastest).Select(outcome => outcome.Survived)];
        return $"{100.0 * all.Count(survived => survived) / all.Length:F1}% of {all.Length}";
    }

    private static Direction DirectionOf(SimulatedCapture truth, int user) =>
        truth.Directions[truth.Identities.ToList().IndexOf(user)];

    private static bool IsClear(SimulatedCapture truth, int user) => truth.Identities.Contains(user)
        && truth.Directions.Count(other => other.AngleTo(DirectionOf(truth, user)).Degrees < ClearDegrees) == 1;
}
