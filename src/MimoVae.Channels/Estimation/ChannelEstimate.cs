using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels;

/// <summary>What an estimator found in one capture.</summary>
/// <param name="users">The users, in order of rising ux.</param>
/// <param name="status">What is known of the fit.</param>
public sealed class ChannelEstimate(IReadOnlyList<UserEstimate> users, FitStatus status = FitStatus.Unchecked)
{
    /// <summary>The users that were found, in order of rising ux: for a line, of rising angle. Bearings are in their own order.</summary>
    public IReadOnlyList<UserEstimate> Users { get; } = users ?? throw new ArgumentNullException(nameof(users));

    /// <summary>Whether the answer explains the capture, and whether every user was found.</summary>
    public FitStatus Status { get; } = status;

    /// <summary>The reasons to look twice at this estimate.</summary>
    public Doubts Doubts { get; init; }

    /// <summary>The noise variance at one element, in the capture's units squared, if the method estimates it.</summary>
    public double? NoiseVariance { get; init; }

    /// <summary>The K×K covariance of the error in one snapshot's gains, given the directions, if the method states one.</summary>
    public Matrix<Complex>? GainCovariance { get; init; }

    /// <summary>The same estimate with compass bearings, and its users in their order.</summary>
    /// <param name="heading">The compass bearing in which the array's +x axis points.</param>
    /// <exception cref="InvalidOperationException">The estimate is not from an array that measures bearings.</exception>
    public ChannelEstimate WithHeading(Angle heading)
    {
        if (!Users.All(user => user.Direction.IsBearing))
        {
            throw new InvalidOperationException("A heading turns bearings, and this estimate holds none. Use AntennaArray.ForBearings.");
        }

        Direction[] turned = [.. Users.Select(user => Direction.FromBearing(user.Direction.Bearing + heading))];
        int[] order = [.. Enumerable.Range(0, turned.Length).OrderBy(k => turned[k].Order)];
        return new(Array.ConvertAll(order, TurnUser), Status)
        {
            Doubts = Doubts,
            NoiseVariance = NoiseVariance,
            GainCovariance = GainCovariance?.MapIndexed((i, j, _) => GainCovariance[order[i], order[j]], Zeros.Include),
        };

        UserEstimate TurnUser(int k) => new(turned[k], Users[k].Gains) { BearingStandardError = Users[k].BearingStandardError };
    }
}
