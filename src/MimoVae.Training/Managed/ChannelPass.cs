using System.Numerics;
using MimoVae.Inference;

namespace MimoVae.Training;

/// <summary>
/// One thread's pass through the Compact channel ResNet, and back. <see cref="ChannelNetwork"/> defines its inputs and
/// outputs, and <see cref="ElboPass"/> the matrices.
/// </summary>
internal sealed class ChannelPass(PathWeights weights, int users, Kernels kernels)
{
    private readonly DenseResNetPass _network = new(weights, prefix: "", kernels);

    /// <summary>The lower Cholesky factor L of C, K×K.</summary>
    private readonly SmallMatrix _factor = new(users);
    private readonly SmallMatrix _factorAdjoint = new(users);

    /// <summary>H·L, K×K.</summary>
    private readonly SmallMatrix _weightedFactor = new(users);

    // Where the network's outputs start. Re F starts at 0.
    private int FilterImaginary => users * users;
    private int OffsetReal => 2 * users * users;
    private int OffsetImaginary => OffsetReal + users;
    private int Packed => OffsetImaginary + users;

    public void EstimateGains(ElboPass elbo, AffinePosterior result)
    {
        double variance = elbo.NoiseVariance / elbo.Elements;
        ChannelNetwork.WriteInput(elbo.Gram, elbo.Elements, variance, _network.Input);
        ReadOnlySpan<float> output = _network.Forward();
        ChannelNetwork.ReadFactor(output, Math.Sqrt(variance), _factor);
        _factorAdjoint.SetAdjoint(_factor);
        result.Covariance.SetProduct(_factor, _factorAdjoint);
        result.LogDeterminant = 0;
        result.Map.Reshape(users, users + 1);
        for (int i = 0; i < users; i++)
        {
            result.LogDeterminant += 2 * Math.Log(_factor.Diagonal(i));
            result.Map[i, users] = new(output[OffsetReal + i], output[OffsetImaginary + i]);
            for (int j = 0; j < users; j++)
            {
                int index = (i * users) + j;
                result.Map[i, j] = new Complex(output[index] + (i == j ? 1 : 0), output[FilterImaginary + index]) / elbo.Elements;
            }
        }
    }

    /// <summary>Adds the last loss's gradient to the path's, and the slope of the path's input to the ELBO's for AᴴA.</summary>
    public void Backward(ElboPass elbo, Span<float> gradient)
    {
        WriteMapSlopes(elbo, _network.OutputSlope);
        WriteFactorSlopes(elbo, _network.OutputSlope[Packed..]);

        // The input is AᴴA/N, and the ELBO's slopes are those of N·loss, so the two factors cancel.
        ReadOnlySpan<float> inputSlope = _network.Backward(gradient);
        int square = users * users;
        for (int index = 0; index < square; index++)
        {
            elbo.GramSlope[index / users, index % users] += new Complex(inputSlope[index], inputSlope[square + index]);
        }
    }

    private void WriteMapSlopes(ElboPass elbo, Span<float> slopes)
    {
        double share = 1.0 / elbo.Elements;
        for (int i = 0; i < users; i++)
        {
            Complex offsetSlope = share * elbo.MapSlope[i, users];
            slopes[OffsetReal + i] = (float)offsetSlope.Real;
            slopes[OffsetImaginary + i] = (float)offsetSlope.Imaginary;
            for (int j = 0; j < users; j++)
            {
                Complex filterSlope = share * share * elbo.MapSlope[i, j];
                slopes[(i * users) + j] = (float)filterSlope.Real;
                slopes[FilterImaginary + (i * users) + j] = (float)filterSlope.Imaginary;
            }
        }
    }

    /// <summary>∇L = 2·H·L, less 2·σ²/L[k, k] on the diagonal, which the network gives as a logarithm.</summary>
    private void WriteFactorSlopes(ElboPass elbo, Span<float> slopes)
    {
        double share = 2.0 / elbo.Elements;
        double deviation = Math.Sqrt(elbo.NoiseVariance / elbo.Elements);
        _weightedFactor.SetProduct(elbo.Precision, _factor);
        for (int i = 0; i < users; i++)
        {
            slopes[(i * users) + i] = (float)(share * ((_weightedFactor.Diagonal(i) * _factor.Diagonal(i)) - elbo.NoiseVariance));
            for (int j = 0; j < i; j++)
            {
                Complex slope = share * deviation * _weightedFactor[i, j];
                slopes[(i * users) + j] = (float)slope.Real;
                slopes[(j * users) + i] = (float)slope.Imaginary;
            }
        }
    }
}
