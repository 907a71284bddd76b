using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels;

/// <summary>What an estimator found in one capture.</summary>
/// <param name="users">The users, in order of rising ux.</param>
/// <param name="status">What is known of the fit.</param>
public sealed class ChannelEstimate(IReadOnlyList<UserEstimate> users, FitStatus status = FitStatus.Unchecked)
{
    /// <summary>The users that were found, in order of rising ux: for a line, of rising angle.</summary>
    public IReadOnlyList<UserEstimate> Users { get; } = users ?? throw new ArgumentNullException(nameof(users));

    /// <summary>Whether the answer explains the capture, and whether every user was found.</summary>
    public FitStatus Status { get; } = status;

    /// <summary>The reasons to look twice at this estimate.</summary>
    public Doubts Doubts { get; init; }

    /// <summary>The noise variance at one element, in the capture's units squared, if the method estimates it.</summary>
    public double? NoiseVariance { get; init; }

    /// <summary>The K×K covariance of the error in one snapshot's gains, given the directions, if the method states one.</summary>
    public Matrix<Complex>? GainCovariance { get; init; }
}
