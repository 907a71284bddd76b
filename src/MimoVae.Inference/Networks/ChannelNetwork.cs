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
internal sealed unsafe class ChannelNetwork<T>(ChannelWeights weights, int users)
    where T : unmanaged, ILanes<T>
{
    private readonly FloatRows _rows = new(3, Math.Max(weights.Stem.Outputs, weights.Head.Outputs));
    private readonly SmallMatrix _factor = new(users, users), _factorTransposed = new(users, users);

    /// <summary>Replaces the closed-form posterior in <paramref name="filter"/> by the network's.</summary>
    public void Run(Moments moments, Posterior posterior, GainFilter<T> filter)
    {
        int square = users * users, elements = moments.Elements;
        double power = posterior.UserPower, variance = posterior.NoiseVariance / elements;
        float* state = _rows[0], hidden = _rows[1], values = _rows[2];
        for (int i = 0; i < square; i++)
        {
            Complex entry = moments.Gram[i / users, i % users] / elements;
            (values[i], values[square + i]) = ((float)entry.Real, (float)entry.Imaginary);
        }

        values[2 * square] = (float)(Math.Log(variance / power) / 4);
        weights.Stem.Apply<T>(values, state);
        Relu(state);
        foreach ((Layer inner, Layer outer) in weights.Blocks)
        {
            inner.Apply<T>(state, hidden);
            Relu(hidden);
            outer.Apply<T>(hidden, values);
            Relu(state, values);
        }

        weights.Head.Apply<T>(state, values);
        float* offset = values + (2 * square), z = offset + (2 * users);
        for (int i = 0; i < users; i++)
        {
            filter.Offset[i, 0] = Math.Sqrt(power) * new Complex(offset[i], offset[users + i]);
            for (int j = 0, index = i * users; j < users; j++, index++)
            {
                filter.Weights[j, i] = new Complex(values[index] + (i == j ? 1 : 0), -values[square + index]) / elements;
                _factor[i, j] = Math.Sqrt(variance) * (i == j ? Math.Exp(z[index]) : j < i ? new Complex(z[index], z[(j * users) + i]) : 0);
            }
        }

        _factorTransposed.SetConjugateTranspose(_factor, users, users);
        filter.Covariance.SetProduct(_factor, _factorTransposed, users, users, users);
    }

    private void Relu(float* values, float* addend = null)
    {
        for (int i = 0; i < weights.Stem.Outputs; i += T.Count)
        {
            T.Max(T.Load(values + i) + (addend == null ? default : T.Load(addend + i)), default).Store(values + i);
        }
    }
}
