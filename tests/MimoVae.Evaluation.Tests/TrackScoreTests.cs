using MimoVae.Channels;

namespace MimoVae.Evaluation.Tests;

public class TrackScoreTests
{
    [Test]
    public void GOSPA_charges_errors_missed_users_and_false_tracks()
    {
        var scorer = new TrackScorer(Angle.FromDegrees(4));
        scorer.Add(tracks: At((7, 3), (8, 50)), users: At((0, 0), (1, -30)));
        scorer.Add(tracks: At((7, 1)), users: At((0, 0)));
        TrackScore score = scorer.ToScore();

        // The first capture costs √(3² + 4²/2 + 4²/2) = 5, and the second 1.
        Assert.That(score.GospaDegrees, Is.EqualTo(3).Within(1e-9));
        Assert.That(score.UntrackedUserRate, Is.EqualTo(0.5));
        Assert.That(score.FalseTrackRate, Is.EqualTo(0.5));
        Assert.That(score.IdentitySwitches, Is.Zero);
    }

    [TestCase(false, 0)]
    [TestCase(true, 2)]
    public void Tracks_that_bounce_where_users_cross_switch_twice(bool bounce, int expected)
    {
        var scorer = new TrackScorer(Angle.FromDegrees(2));
        for (double gap = -5; gap <= 5; gap += 0.25)
        {
            // The tracks lag a little, so near the crossing each is closer to the other user.
            double tracked = bounce ? -Math.Abs(gap) : gap - 0.6;
            scorer.Add(At((0, tracked), (1, -tracked)), At((0, gap), (1, -gap)));
        }

        Assert.That(scorer.ToScore().IdentitySwitches, Is.EqualTo(expected));
    }

    [Test]
    public void A_new_track_after_a_gap_is_a_switch()
    {
        var scorer = new TrackScorer(Angle.FromDegrees(2));
        scorer.Add(At((0, 10)), At((0, 10)));
        scorer.Add(At(), At((0, 10)));
        scorer.Add(At((1, 10)), At((0, 10)));
        Assert.That(scorer.ToScore().IdentitySwitches, Is.EqualTo(1));
        Assert.That(scorer.ToScore().Tracks, Is.EqualTo(2));
    }

    private static Dictionary<int, Direction> At(params (int Id, double Degrees)[] entries) =>
        entries.ToDictionary(entry => entry.Id, entry => Direction.FromDegrees(entry.Degrees));
}
