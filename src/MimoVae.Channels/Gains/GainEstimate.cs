using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels;

/// <summary>The users' gains in one capture, given their directions.</summary>
public sealed class GainEstimate
{
    private readonly IReadOnlyList<Direction> _directions;

    internal GainEstimate(IReadOnlyList<Direction> directions, Matrix<Complex> mean, Matrix<Complex> covariance, double noiseVariance)
    {
        _directions = [.. directions];
        Mean = mean;
        Covariance = covariance;
        NoiseVariance = noiseVariance;
    }

    /// <summary>The estimated gains, with a row per direction and a column per snapshot.</summary>
    public Matrix<Complex> Mean { get; }

    /// <summary>The K×K covariance of the error in one snapshot's gains.</summary>
    public Matrix<Complex> Covariance { get; }

    /// <summary>The noise variance at one element: the one given for a posterior, the residual's for least squares.</summary>
    public double NoiseVariance { get; }

    /// <summary>The directions and these gains as an estimator's result, with users in order of rising ux.</summary>
    public ChannelEstimate ToChannelEstimate(FitStatus status = FitStatus.Unchecked)
    {
        int[] order = [.. Enumerable.Range(0, _directions.Count).OrderBy(k => _directions[k].Order)];
        return new([.. order.Select(k => new UserEstimate(_directions[k], Row(k)))], status)
        {
            NoiseVariance = NoiseVariance,
            GainCovariance = Matrix<Complex>.Build.Dense(order.Length, order.Length, (i, j) => Covariance.At(order[i], order[j])),
        };
    }

    private Complex32[] Row(int user)
    {
        var gains = new Complex32[Mean.ColumnCount];
        for (int m = 0; m < gains.Length; m++)
        {
            Complex gain = Mean.At(user, m);
            gains[m] = new((float)gain.Real, (float)gain.Imaginary);
        }

        return gains;
    }
}
