using System.Numerics;

namespace MimoVae.Inference;

/// <summary>
/// The Compact channel ResNet's forward pass: x = relu(stem(input)); twice x = relu(x + outer(relu(inner(x)))); then the head.
/// With s² the users' mean power, and matrices row by row:
/// <list type="bullet">
/// <item>in: Re AᴴA/N, Im AᴴA/N, and ¼·log(σ²/(N·s²));</item>
/// <item>out: Re F, Im F, Re b, Im b, and a real K×K matrix Z;</item>
/// <item>the posterior's mean is (I + F)·Aᴴy/N + s·b;</item>
/// <item>its Cholesky factor is σ/√N times the matrix with exp Z[k, k] on the diagonal and Z[i, j] + j·Z[j, i] below it.</item>
/// </list>
/// </summary>
internal sealed class ChannelNetwork(ChannelWeights weights, int users, Kernels kernels)
{
    private readonly FloatRows _input = new(1, (2 * users * users) + 1);
    private readonly FloatRows _state = new(1, weights.Stem.Outputs);
    private readonly FloatRows _hidden = new(1, weights.Stem.Outputs);
    private readonly FloatRows _change = new(1, weights.Stem.Outputs);
    private readonly FloatRows _output = new(1, weights.Head.Outputs);
    private readonly SmallMatrix _factor = new(users);
    private readonly SmallMatrix _factorAdjoint = new(users);

    /// <summary>Writes the network's posterior. Of the closed form it reads the levels of noise and signal alone.</summary>
    public void Run(Moments moments, Posterior closedForm, GainWeights result)
    {
        double power = closedForm.MeanPower;
        double variance = closedForm.NoiseVariance / moments.Elements;
        WriteInput(moments, variance / power);

        weights.Stem.Apply(kernels, _input[0], _state[0]);
        kernels.Relu(_state[0]);
        foreach ((Layer inner, Layer outer) in weights.Blocks)
        {
            inner.Apply(kernels, _state[0], _hidden[0]);
            kernels.Relu(_hidden[0]);
            outer.Apply(kernels, _hidden[0], _change[0]);
            kernels.Relu(_state[0], addend: _change[0]);
        }

        weights.Head.Apply(kernels, _state[0], _output[0]);
        ReadMean(moments.Elements, Math.Sqrt(power), result);
        ReadCovariance(Math.Sqrt(variance), result.Covariance);
    }

    private void WriteInput(Moments moments, double relativeVariance)
    {
        Span<float> input = _input[0];
        int square = users * users;
        for (int i = 0; i < square; i++)
        {
            Complex entry = moments.Gram[i / users, i % users] / moments.Elements;
            input[i] = (float)entry.Real;
            input[square + i] = (float)entry.Imaginary;
        }

        input[2 * square] = (float)(Math.Log(relativeVariance) / 4);
    }

    private void ReadMean(int elements, double amplitude, GainWeights result)
    {
        ReadOnlySpan<float> filterReal = _output[0];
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

    private void ReadCovariance(double deviation, SmallMatrix covariance)
    {
        ReadOnlySpan<float> packed = _output[0][((2 * users * users) + (2 * users))..];
        for (int i = 0; i < users; i++)
        {
            _factor[i, i] = deviation * Math.Exp(packed[(i * users) + i]);
            for (int j = 0; j < i; j++)
            {
                _factor[i, j] = deviation * new Complex(packed[(i * users) + j], packed[(j * users) + i]);
            }
        }

        _factorAdjoint.SetAdjoint(_factor);
        covariance.SetProduct(_factor, _factorAdjoint);
    }
}
