using MimoVae.Channels;
using MimoVae.Tracking;

namespace MimoVae.Evaluation;

/// <summary>Scores tracks capture by capture, by GOSPA and by identity switches. It is not thread-safe.</summary>
public sealed class TrackScorer
{
    private const double HalfTurnDegrees = 180;

    private readonly double _cutoff;
    private readonly HashSet<int> _tracks = [];
    private readonly HashSet<int> _users = [];

    /// <summary>For each user, the track that last had it.</summary>
    private readonly Dictionary<int, int> _owners = [];
    private double _gospaSum;
    private int _captures;
    private int _switches;
    private int _capturesWithMiss;
    private int _capturesWithFalseTrack;

    /// <summary>Starts a score.</summary>
    /// <param name="cutoff">The angle beyond which a track does not count as a user's.</param>
    public TrackScorer(Angle cutoff)
    {
        Guard.InRange(cutoff.Degrees, double.Epsilon, HalfTurnDegrees, "The cutoff in degrees", nameof(cutoff));
        _cutoff = cutoff.Degrees;
    }

    /// <summary>Adds the next capture of a simulation.</summary>
    public void Add(TrackedCapture tracked, SimulatedCapture truth)
    {
        ArgumentNullException.ThrowIfNull(tracked);
        ArgumentNullException.ThrowIfNull(truth);
        Add(
            tracked.Tracks.ToDictionary(track => track.Id, track => track.Direction),
            truth.Identities.Zip(truth.Directions).ToDictionary());
    }

    /// <summary>Adds the next capture.</summary>
    /// <param name="tracks">The tracks' directions by their numbers.</param>
    /// <param name="users">The true directions by the users' identities.</param>
    public void Add(IReadOnlyDictionary<int, Direction> tracks, IReadOnlyDictionary<int, Direction> users)
    {
        ArgumentNullException.ThrowIfNull(tracks);
        ArgumentNullException.ThrowIfNull(users);
        List<Pair> pairs = Match([.. users], [.. tracks]);
        int missed = users.Count - pairs.Count;
        int spare = tracks.Count - pairs.Count;
        _gospaSum += Math.Sqrt(pairs.Sum(pair => pair.Degrees * pair.Degrees) + ((missed + spare) * _cutoff * _cutoff / 2));
        _capturesWithMiss += missed > 0 ? 1 : 0;
        _capturesWithFalseTrack += spare > 0 ? 1 : 0;
        _captures++;
        _tracks.UnionWith(tracks.Keys);
        _users.UnionWith(users.Keys);
        CountSwitches(tracks, users);
    }

    /// <summary>The score of the captures so far.</summary>
    /// <exception cref="InvalidOperationException">No capture has been added.</exception>
    public TrackScore ToScore() => _captures == 0
        ? throw new InvalidOperationException("There is nothing to score. Add at least one capture.")
        : new TrackScore
        {
            Tracks = _tracks.Count,
            Identities = _users.Count,
            GospaDegrees = _gospaSum / _captures,
            IdentitySwitches = _switches,
            UntrackedUserRate = (double)_capturesWithMiss / _captures,
            FalseTrackRate = (double)_capturesWithFalseTrack / _captures,
        };

    /// <summary>
    /// A user stays with its track for as long as that is within the cutoff, even if another is nearer. So noise causes no
    /// switches while two users cross, and a swap counts once they have parted.
    /// </summary>
    private void CountSwitches(IReadOnlyDictionary<int, Direction> tracks, IReadOnlyDictionary<int, Direction> users)
    {
        Dictionary<int, Direction> freeTracks = new(tracks);
        Dictionary<int, Direction> freeUsers = new(users);
        foreach ((int user, Direction truth) in users)
        {
            bool isKept = _owners.TryGetValue(user, out int owner)
                && freeTracks.TryGetValue(owner, out Direction direction)
                && direction.AngleTo(truth).Degrees < _cutoff;
            if (isKept)
            {
                freeTracks.Remove(owner);
                freeUsers.Remove(user);
            }
        }

        foreach (Pair pair in Match([.. freeUsers], [.. freeTracks]))
        {
            _switches += _owners.GetValueOrDefault(pair.User, pair.Track) != pair.Track ? 1 : 0;
            _owners[pair.User] = pair.Track;
        }
    }

    /// <summary>The pairs within the cutoff that give the least GOSPA.</summary>
    private List<Pair> Match(KeyValuePair<int, Direction>[] users, KeyValuePair<int, Direction>[] tracks)
    {
        int[] matches = Assignment.Solve(
            users.Length, tracks.Length, (user, track) => Math.Pow(Math.Min(Degrees(user, track), _cutoff), 2));
        List<Pair> pairs = [];
        foreach ((int user, int track) in matches.Index())
        {
            if (track >= 0 && Degrees(user, track) < _cutoff)
            {
                pairs.Add(new Pair(users[user].Key, tracks[track].Key, Degrees(user, track)));
            }
        }

        return pairs;

        double Degrees(int user, int track) => users[user].Value.AngleTo(tracks[track].Value).Degrees;
    }

    private readonly record struct Pair(int User, int Track, double Degrees);
}
