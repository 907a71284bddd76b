namespace MimoVae.Inference;

/// <summary>
/// A real factor for each element in one capture, w. It multiplies the samples and every steering vector alike. A weight of
/// zero leaves a dead element out, and other weights even out the elements' noise.
/// </summary>
internal sealed class ElementWeights
{
    private readonly int _elements;

    /// <summary>The weights, as one row.</summary>
    private readonly ComplexRows _row;
    private readonly Kernels _kernels;

    public ElementWeights(int elements, Kernels kernels)
    {
        _elements = elements;
        _row = new(1, elements);
        _kernels = kernels;
        Reset();
    }

    /// <summary>Whether every weight is 1, as in nearly all captures.</summary>
    public bool AreUniform { get; private set; }

    /// <summary>The number of elements that are not left out.</summary>
    public int LiveCount { get; private set; }

    public ReadOnlySpan<float> Values => _row.Real(0)[.._elements];

    public bool IsLive(int element) => Values[element] > 0;

    public void Reset()
    {
        if (!AreUniform)
        {
            _row.Real(0)[.._elements].Fill(1);
            LiveCount = _elements;
            AreUniform = true;
        }
    }

    public void MultiplyBy(ReadOnlySpan<float> factors)
    {
        Span<float> values = _row.Real(0)[.._elements];
        for (int n = 0; n < _elements; n++)
        {
            values[n] *= factors[n];
        }

        LiveCount = _elements - values.Count(0);
        AreUniform = !values.ContainsAnyExcept(1);
    }

    /// <summary>Replaces each vector v by diag(w)·v.</summary>
    public void Apply(in ComplexRows vectors)
    {
        if (!AreUniform)
        {
            _kernels.ScaleEntries(vectors, _row);
        }
    }

    /// <summary>
    /// diag(w)·v for each vector: the vectors themselves if the weights are uniform, or else a copy in
    /// <paramref name="room"/>.
    /// </summary>
    public ComplexRows Applied(in ComplexRows vectors, in ComplexRows room)
    {
        if (AreUniform)
        {
            return vectors;
        }

        ComplexRows copy = room.Take(vectors.Rows);
        copy.CopyFrom(vectors);
        Apply(copy);
        return copy;
    }
}
