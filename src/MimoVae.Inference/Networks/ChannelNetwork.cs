using System.Numerics;

namespace MimoVae.Inference;

/// <summary>
/// The Compact channel ResNet's forward pass, which is a <see cref="DenseNetwork"/>.
/// With s² the users' mean power, and matrices row by row:
/// <list type="bullet">
/// <item>in: Re AᴴA/N, Im AᴴA/N, and ¼·log(σ²/(N·s²));</item>
/// <item>out: Re F, Im F, Re b, Im b, and a real K×K matrix Z;</item>
/// <item>the posterior's mean is (I + F)·Aᴴy/N + s·b;</item>
/// <item>its Cholesky factor is σ/√N times the matrix with exp Z[k, k] on the diagonal and Z[i, j] + j·Z[j, i] below it.</item>
/// </list>
/// </summary>
internal sealed class ChannelNetwork(DenseWeights weights, int users, Kernels kernels)
{
    private readonly FloatRows _input = new(1, (2 * users * users) + 1);
    private readonly DenseNetwork _network = new(weights, kernels);
    private readonly SmallMatrix _factor = new(users);
    private readonly SmallMatrix _factorAdjoint = new(users);

    /// <summary>The weights for K users, from the tensors <c>channel.*</c>.</summary>
    public static DenseWeights WeightsIn(TensorSet tensors, int users) =>
        new(tensors, "channel", inputs: (2 * users * users) + 1, outputs: (3 * users * users) + (2 * users));

    /// <summary>Writes the network's posterior. Of the closed form it reads the levels of noise and signal alone.</summary>
    public void Run(Moments moments, Posterior closedForm, GainWeights result)
    {
        double power = closedForm.MeanPower;
        double variance = closedForm.NoiseVariance / moments.Elements;
        WriteInput(moments.Gram, moments.Elements, variance / power, _input[0]);
        ReadOnlySpan<float> output = _network.Run(_input[0]);
        ReadMean(output, moments.Elements, Math.Sqrt(power), result);
        ReadFactor(output, Math.Sqrt(variance), _factor);
        _factorAdjoint.SetAdjoint(_factor);
        result.Covariance.SetProduct(_factor, _factorAdjoint);
    }

    /// <summary>Writes the network's input, from AᴴA, N and σ²/(N·s²).</summary>
    public static void WriteInput(SmallMatrix gram, int elements, double relativeVariance, Span<float> input)
    {
        int users = gram.Rows;
        int square = users * users;
        for (int i = 0; i < square; i++)
        {
            Complex entry = gram[i / users, i % users] / elements;
            input[i] = (float)entry.Real;
            input[square + i] = (float)entry.Imaginary;
        }

        input[2 * square] = (float)(Math.Log(relativeVariance) / 4);
    }

    /// <summary>Writes the lower triangle of the Cholesky factor, from the network's output and σ/√N.</summary>
    public static void ReadFactor(ReadOnlySpan<float> output, double deviation, SmallMatrix factor)
    {
        int users = factor.Rows;
        ReadOnlySpan<float> packed = output[((2 * users * users) + (2 * users))..];
        for (int i = 0; i < users; i++)
        {
            factor[i, i] = deviation * Math.Exp(packed[(i * users) + i]);
            for (int j = 0; j < i; j++)
            {
                factor[i, j] = deviation * new Complex(packed[(i * users) + j], packed[(j * users) + i]);
            }
        }
    }

    private void ReadMean(ReadOnlySpan<float> output, int elements, double amplitude, GainWeights result)
    {
        ReadOnlySpan<float> filterReal = output;
        ReadOnlySpan<float> filterImaginary = filterReal[(users * users)..];
        ReadOnlySpan<float> offsetReal = filterImaginary[(users * users)..];
        ReadOnlySpan<float> offsetImaginary = offsetReal[users..];
        result.Weights.Reshape(users, users);
        result.Offset.Reshape(users, 1);
        for (int i = 0; i < users; i++)
        {
            result.Offset[i] = amplitude * new Complex(offsetReal[i], offsetImaginary[i]);
            for (int j = 0; j < users; j++)
            {
                // W is the adjoint of (I + F)/N.
                int index = (i * users) + j;
                result.Weights[j, i] = new Complex(filterReal[index] + (i == j ? 1 : 0), -filterImaginary[index]) / elements;
            }
        }
    }
}
