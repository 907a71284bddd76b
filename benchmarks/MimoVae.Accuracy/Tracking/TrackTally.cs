using MathNet.Numerics.Statistics;
using MimoVae.Channels;
using MimoVae.Evaluation;
using MimoVae.Tracking;

namespace MimoVae.Accuracy;

/// <summary>Sums up one tracker's runs of one scene, beside the estimates of the same captures one at a time.</summary>
/// <param name="cutoff">The angle beyond which a track is false, and a user is missed.</param>
internal sealed class TrackTally(Angle cutoff)
{
    public const string Columns =
        "median°, single | median°, tracked | ratio | "
        + "captures with a false track | with an untracked user | switches a run, at 3× the cutoff | 95% intervals hold";

    private const double IntervalInErrors = 1.96;

    /// <summary>
    /// Switches are counted with a wider cutoff, so that a brief large error is not taken for two of them.
    /// </summary>
    private const double SwitchCutoffFactor = 3;

    /// <summary>A track passes to a user only while no other is within this many cutoffs of it.</summary>
    private const double ClearInCutoffs = 2;

    /// <summary>For each track of the present run, its user's identity.</summary>
    private readonly Dictionary<int, int> _owners = [];

    private readonly Scorer _single = new();
    private readonly Scorer _tracked = new();
    private readonly List<TrackScore> _runs = [];
    private readonly List<double> _switches = [];
    private readonly List<double> _held = [];
    private readonly List<double> _ratesHeld = [];

    /// <summary>The share of the rates' 95% intervals that hold the truth.</summary>
    public string RatesHeld => $"{100 * _ratesHeld.Mean():F1}%";

    public void Add(SimulatedCapture[] truth, IReadOnlyList<ChannelEstimate> single, TrackedCapture[] tracked)
    {
        _owners.Clear();
        var scorer = new TrackScorer(cutoff);
        var switchScorer = new TrackScorer(SwitchCutoffFactor * cutoff);
        for (int capture = 0; capture < truth.Length; capture++)
        {
            IReadOnlyList<Track> tracks = tracked[capture].Tracks;
            _single.Add(single[capture], truth[capture].Directions);
            var ofTracks = new ChannelEstimate([.. tracks.Select(track => new UserEstimate(track.Direction))]);
            _tracked.Add(ofTracks, truth[capture].Directions);
            scorer.Add(tracked[capture], truth[capture]);
            switchScorer.Add(tracked[capture], truth[capture]);
            CheckIntervals(tracks, truth[capture], previous: truth[Math.Max(0, capture - 1)]);
        }

        _runs.Add(scorer.ToScore());
        _switches.Add(switchScorer.ToScore().IdentitySwitches);
    }

    public override string ToString()
    {
        double single = _single.ToScore().MedianDegrees.Value;
        double tracked = _tracked.ToScore().MedianDegrees.Value;
        return $"{single:G3} | {tracked:G3} | {tracked / single:F2} | {100 * _runs.Average(run => run.FalseTrackRate):F2}% | "
            + $"{100 * _runs.Average(run => run.UntrackedUserRate):F2}% | {_switches.Mean():F2} | {100 * _held.Mean():F1}%";
    }

    /// <summary>Checks each track's first angle, and its rate, against its own user. One whose user has gone fails.</summary>
    private void CheckIntervals(IReadOnlyList<Track> tracks, SimulatedCapture truth, SimulatedCapture previous)
    {
        foreach (Track track in truth.Directions.Count > 0 ? tracks : [])
        {
            bool isBearing = track.AzimuthRate is null;
            Angle error = (track.AzimuthStandardError ?? track.BearingStandardError).GetValueOrDefault();
            AngularRate rate = (track.AzimuthRate ?? track.BearingRate).GetValueOrDefault();
            int user = truth.Identities.ToList().IndexOf(OwnerOf(track, truth));
            if (user < 0)
            {
                _held.Add(0);
                _ratesHeld.Add(0);
                continue;
            }

            Direction actual = truth.Directions[user];
            _held.Add(Holds(Between(actual, track.Direction), error));
            if (previous != truth && previous.Identities.ToList().IndexOf(truth.Identities[user]) is var earlier and >= 0)
            {
                _ratesHeld.Add(Holds(rate.PerCapture - Between(previous.Directions[earlier], actual), rate.StandardError));
            }

            Angle Between(Direction from, Direction to)
            {
                Angle difference = isBearing ? to.Bearing - from.Bearing : to.Azimuth - from.Azimuth;
                return Angle.FromRadians(Math.IEEERemainder(difference.Radians, Math.Tau));
            }
        }
    }

    /// <summary>The user that was nearest when the track began, until the track is clearly on another.</summary>
    private int OwnerOf(Track track, SimulatedCapture truth)
    {
        Angle[] distances = [.. truth.Directions.Select(direction => direction.AngleTo(track.Direction))];
        (int nearest, Angle least) = distances.Index().MinBy(entry => entry.Item);
        bool isClear = least <= cutoff && distances.Count(distance => distance <= ClearInCutoffs * cutoff) == 1;
        _owners.TryAdd(track.Id, truth.Identities[nearest]);
        if (isClear)
        {
            _owners[track.Id] = truth.Identities[nearest];
        }

        return _owners[track.Id];
    }

    private static double Holds(Angle error, Angle standardError) => error.Abs() <= IntervalInErrors * standardError ? 1 : 0;
}
