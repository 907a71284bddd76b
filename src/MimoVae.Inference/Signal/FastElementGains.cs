using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>The SIMD form of a <see cref="ReceiverResponse"/> whose matrix is diagonal.</summary>
internal sealed class FastElementGains(ReceiverResponse definition, Kernels kernels, int mostSources) : FastResponse
{
    private readonly FastResponse _antennas = For(definition.Antennas, kernels, mostSources);
    private readonly ComplexRows _gains = ComplexRows.From(definition.Matrix.Diagonal().ToRowMatrix());

    public override void Evaluate(ReadOnlySpan<Coordinates> sources, in ComplexRows vectors)
    {
        _antennas.Evaluate(sources, vectors);
        kernels.ScaleEntries(vectors, _gains);
    }
}
