using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Evaluation.Tests;

public class ScoreTests
{
    [Test]
    public void Errors_are_pooled_over_users_in_any_order()
    {
        Score score = Scored(([10.3, -20.4], [-20, 10]), ([0, 32], [0, 30]));
        Assert.That(score.RmseDegrees.Value, Is.EqualTo(Math.Sqrt((0.09 + 0.16 + 4) / 4)).Within(1e-9));
        Assert.That(score.MedianDegrees.Value, Is.EqualTo(0.35).Within(1e-9));
        Assert.That((score.Captures, score.Users, score.MissRate.Value), Is.EqualTo((2, 4, 0.5)));
        Assert.That(score.GainNmseDb, Is.Null);
    }

    [Test]
    public void Opposite_endfires_are_a_gross_error() => Assert.That(Scored(([89], [-89])).RmseDegrees.Value, Is.EqualTo(178).Within(1e-9));

    [Test]
    public void A_missing_user_is_a_miss_charged_to_the_nearest_estimate()
    {
        Score score = Scored(([-40, 10], [-40, 10, 10.6]));
        Assert.That((score.MissingUsers, score.MissRate.Value, score.RightCountRate.Value), Is.EqualTo((1, 1.0, 0.0)));
        Assert.That(score.RmseDegrees.Value, Is.EqualTo(0.6 / Math.Sqrt(3)).Within(1e-9));
        Assert.That(Scored(([], [25])).RmseDegrees.Value, Is.EqualTo(25).Within(1e-9));
    }

    [Test]
    public void An_extra_user_is_a_miss_without_an_error()
    {
        Score score = Scored(([-50, 10], [10]), ([], []));
        Assert.That((score.ExtraUsers, score.MissRate.Value, score.RmseDegrees.Value), Is.EqualTo((1, 0.5, 0.0)));
        Assert.That(Scored(([], [])).RmseDegrees.Value, Is.NaN);
    }

    [Test]
    public void Planar_users_are_paired_where_sorting_would_swap_them()
    {
        var scorer = new Scorer();
        scorer.Add([Direction.FromCosines(0.099, -0.5), Direction.FromCosines(0.102, 0.5)], [Direction.FromCosines(0.1, 0.5), Direction.FromCosines(0.101, -0.5)]);
        Assert.That(scorer.ToScore().RmseDegrees.Value, Is.LessThan(0.2));
    }

    [Test]
    public void Gains_follow_their_user_and_phases_meet_on_the_circle()
    {
        var scorer = new Scorer();
        Direction left = Direction.FromDegrees(-5), right = Direction.FromDegrees(5);
        Complex32 estimated = Complex32.FromPolarCoordinates(1.2f, float.DegreesToRadians(-179));
        Complex actual = Complex.FromPolarCoordinates(1, double.DegreesToRadians(179));
        scorer.Add(new([new(left, new[] { estimated }), new(right, new Complex32[] { 2 })]), [right, left], CreateMatrix.Dense<Complex>(2, 1, [2, actual]));
        Score score = scorer.ToScore();
        Assert.That(score.PathAngleRmseDegrees.Value.Value, Is.EqualTo(2 / Math.Sqrt(2)).Within(1e-4));
        Assert.That(score.PathGainRmse.Value.Value, Is.EqualTo(0.2 / Math.Sqrt(2)).Within(1e-6));
        Assert.That(score.GainNmseDb.Value.Value, Is.EqualTo(10 * Math.Log10((estimated.ToComplex() - actual).MagnitudeSquared() / 5)).Within(1e-6));
    }

    [Test]
    public void Intervals_hold_the_true_figure_about_95_times_in_100()
    {
        var normal = new MathNet.Numerics.Distributions.Normal(0, 1, new Random(1));
        Score[] scores = [.. Enumerable.Range(0, 200).Select(_ => Scored([.. Enumerable.Range(0, 200).Select(_ => (new[] { normal.Sample() }, new[] { 0.0 }))]))];
        Assert.That(new[] { Held(score => score.RmseDegrees, 1), Held(score => score.MedianDegrees, 0.6745), Held(score => score.MissRate, 0.3173) }, Is.All.InRange(180, 198));

        int Held(Func<Score, Measurement> read, double truth) => scores.Select(read).Count(figure => figure.Lower <= truth && truth <= figure.Upper);
    }

    [Test]
    public void Misuse_is_named()
    {
        Assert.That(() => new Scorer().ToScore(), Throws.InvalidOperationException);
        Assert.That(() => new Scorer().Add(new([]), [Direction.Boresight], CreateMatrix.Dense<Complex>(2, 4)), Throws.ArgumentException.With.Message.Contains("2×4"));
    }

    private static Score Scored(params (double[] Estimated, double[] True)[] captures)
    {
        var scorer = new Scorer();
        Array.ForEach(captures, capture => scorer.Add(capture.Estimated.Select(angle => Direction.FromDegrees(angle)), [.. capture.True.Select(angle => Direction.FromDegrees(angle))]));
        return scorer.ToScore();
    }
}
