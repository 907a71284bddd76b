using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Models;

/// <summary>Puts a channel path's gains in place of the closed form's.</summary>
internal static class GainReplacement
{
    /// <summary>The same estimate with other gains.</summary>
    /// <param name="estimate">The estimate, whose every other property is kept.</param>
    /// <param name="gains">Each user's gain in each snapshot, in the estimate's order of users.</param>
    /// <param name="covariance">The K×K covariance of their error.</param>
    public static ChannelEstimate WithGains(
        this ChannelEstimate estimate, Complex32[][] gains, Matrix<Complex> covariance)
    {
        UserEstimate[] users = [.. estimate.Users.Zip(gains, WithGains)];
        return new ChannelEstimate(users, estimate.Status)
        {
            Doubts = estimate.Doubts,
            NoiseVariance = estimate.NoiseVariance,
            GainCovariance = covariance,
        };
    }

    private static UserEstimate WithGains(UserEstimate user, Complex32[] gains) => new(user.Direction, gains)
    {
        AzimuthStandardError = user.AzimuthStandardError,
        ElevationStandardError = user.ElevationStandardError,
        BearingStandardError = user.BearingStandardError,
    };
}
