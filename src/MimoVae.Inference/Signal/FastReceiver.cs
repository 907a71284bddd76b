using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>The SIMD form of a <see cref="ReceiverResponse"/> with any matrix B.</summary>
internal sealed class FastReceiver(ReceiverResponse definition, Kernels kernels, int mostSources) : FastResponse
{
    private readonly FastResponse _antennas = For(definition.Antennas, kernels, mostSources);
    private readonly ComplexRows _antennaVectors = new((1 + definition.Space.Axes) * mostSources, definition.Elements);

    /// <summary>The columns of B.</summary>
    private readonly ComplexRows _columns = ComplexRows.From(definition.Matrix.Transpose());

    public override void Evaluate(ReadOnlySpan<Coordinates> sources, in ComplexRows vectors)
    {
        ComplexRows antennaVectors = _antennaVectors.Take(vectors.Rows);
        _antennas.Evaluate(sources, antennaVectors);
        kernels.Multiply(antennaVectors, _columns, vectors);
    }

    public override void Steer(ReadOnlySpan<Coordinates> sources, in ComplexRows vectors)
    {
        _antennas.Steer(sources, _antennaVectors.Take(vectors.Rows));
        kernels.Multiply(_antennaVectors.Take(sources.Length), _columns, vectors.Take(sources.Length));
    }
}
