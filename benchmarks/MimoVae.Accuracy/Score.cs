using MathNet.Numerics;
using MathNet.Numerics.Statistics;
using MimoVae.Channels;
using MimoVae.Models;

namespace MimoVae.Accuracy;

/// <summary>The errors of estimates that hold the true number of users. Nothing is trimmed.</summary>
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
        return Of(estimator is TorchEstimator batched ? batched.EstimateAll(captures) : estimator.EstimateAll(captures), truths);
    }

    public static Score Of(IEnumerable<Direction[]> directions, SimulatedCapture[] truths) =>
        Of(directions.Select(found => new ChannelEstimate([.. found.Select(direction => new UserEstimate(direction))])), truths);

    public static Score Of(IEnumerable<ChannelEstimate> estimates, SimulatedCapture[] truths)
    {
        var errors = new List<double>();
        double misses = 0, gainError = 0, gainPower = 0;
        foreach ((ChannelEstimate estimate, SimulatedCapture truth) in estimates.Zip(truths))
        {
            UserEstimate[] users = Match(estimate.Users, truth.Directions);
            double[] angles = [.. users.Select((user, k) => user.Direction.AngleTo(truth.Directions[k]).Degrees)];
            errors.AddRange(angles);
            misses += angles.Any(angle => angle > 1) ? 1 : 0;
            foreach ((int k, int m, System.Numerics.Complex gain) in truth.Gains.EnumerateIndexed().Where(entry => !users[entry.Item1].Gains.IsEmpty))
            {
                gainError += (users[k].Gains.Span[m].ToComplex() - gain).MagnitudeSquared();
                gainPower += gain.MagnitudeSquared();
            }
        }

        return new(errors.RootMeanSquare(), errors.Median(), misses / truths.Length, 10 * Math.Log10(gainError / gainPower));
    }

    /// <summary>A line's users pair up in order. A plane's have no order, so they take the pairing with the least squared error.</summary>
    private static UserEstimate[] Match(IReadOnlyList<UserEstimate> users, IReadOnlyList<Direction> truth)
    {
        if (users.Count != truth.Count)
        {
            throw new InvalidOperationException($"An estimate holds {users.Count} users where there are {truth.Count}.");
        }

        return truth.All(direction => direction.Uy == 0)
            ? [.. users]
            : Orders([.. users]).MinBy(order => order.Zip(truth, (user, direction) => Math.Pow(user.Direction.AngleTo(direction).Radians, 2)).Sum())!;

        static IEnumerable<UserEstimate[]> Orders(UserEstimate[] rest) =>
            rest.Length <= 1 ? [rest] : rest.SelectMany(first => Orders([.. rest.Where(other => other != first)]).Select(others => (UserEstimate[])[first, .. others]));
    }
}
