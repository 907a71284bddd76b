namespace MimoVae.Inference;

/// <summary>Steers vectors to every cell of the grid, in the fastest way that an array allows. An instance belongs to one thread.</summary>
internal sealed class Beamformer(BeamTables tables, int mostVectors, Kernels kernels)
{
    private readonly StagedBeamformer? _stages = tables.Stages is { } stages ? new(stages, kernels) : null;
    private readonly ComplexRows? _firstHalf = tables.Stages is null ? tables.MirroredHalf : null;

    /// <summary>conj(g), as one row. The two shortcuts know only plane waves, so the elements' gains go into the vectors.</summary>
    private readonly ComplexRows? _gainAdjoint = tables.Gains is { } gains ? ComplexRows.From(gains.Conjugate().ToRowMatrix()) : null;
    private readonly ComplexRows _withGains = new(mostVectors, tables.Beams.Rows);

    /// <summary>result[k, cell] = aᴴ·vectors[k], with a the cell's response.</summary>
    public void Steer(in ComplexRows vectors, in ComplexRows result)
    {
        if (_firstHalf is { } firstHalf)
        {
            kernels.MultiplyByMirrored(WithGains(vectors), firstHalf, result);
            return;
        }

        if (_stages is null)
        {
            kernels.MultiplyByConjugate(vectors, tables.Beams, result);
            return;
        }

        ComplexRows prepared = WithGains(vectors);
        for (int k = 0; k < vectors.Rows; k++)
        {
            _stages.Transform(prepared.Real(k), prepared.Imaginary(k), result.Slice(k, 1));
        }
    }

    private ComplexRows WithGains(in ComplexRows vectors)
    {
        if (_gainAdjoint is not { } gains)
        {
            return vectors;
        }

        ComplexRows copy = _withGains.Take(vectors.Rows);
        copy.CopyFrom(vectors);
        kernels.ScaleEntries(copy, gains);
        return copy;
    }
}
