using MimoVae.Channels;
using MimoVae.Evaluation;

namespace MimoVae.Accuracy;

/// <summary>The figures of a <see cref="Scorer"/> that the tables print, for estimates that hold the true number of users.</summary>
/// <param name="Rmse">In degrees, over all users of all captures.</param>
/// <param name="Median">In degrees.</param>
/// <param name="Misses">The share of captures with any user more than 1° off.</param>
/// <param name="NmseDb">The gains' squared error over their power; NaN where there are no gains.</param>
internal sealed record Score(double Rmse, double Median, double Misses, double NmseDb)
{
    /// <summary>The cells for the columns RMSE, median and misses.</summary>
    public string Angles => $"{Rmse:F4} | {Median:F4} | {100 * Misses:F2}%";

    public static Score Of(IChannelEstimator estimator, SimulatedCapture[] truths)
    {
        Capture[] captures = Array.ConvertAll(truths, truth => truth.Capture);
        return Of(estimator.EstimateAll(captures), truths);
    }

    public static Score Of(IEnumerable<Direction[]> directions, SimulatedCapture[] truths) =>
        Of(directions.Select(found => new ChannelEstimate([.. found.Select(direction => new UserEstimate(direction))])), truths);

    public static Score Of(IEnumerable<ChannelEstimate> estimates, SimulatedCapture[] truths)
    {
        var scorer = new Scorer();
        foreach ((ChannelEstimate estimate, SimulatedCapture truth) in estimates.Zip(truths))
        {
            scorer.Add(estimate, truth.Directions, truth.Gains);
        }

        var score = scorer.ToScore();
        return score.RightCountRate.Value == 1
            ? new(score.RmseDegrees.Value, score.MedianDegrees.Value, score.MissRate.Value, score.GainNmseDb?.Value ?? double.NaN)
            : throw new InvalidOperationException($"The estimates lack {score.MissingUsers} users and have {score.ExtraUsers} too many.");
    }
}
