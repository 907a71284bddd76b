namespace MimoVae.Inference;

/// <summary>Steers vectors to every cell of the grid. An instance belongs to one thread.</summary>
internal sealed class Beamformer(BeamTables tables, Kernels kernels)
{
    private readonly StagedBeamformer? _stages = tables.Stages is { } stages ? new(stages, kernels) : null;

    /// <summary>conj(g), as one row, where the stages need the elements' gains applied first.</summary>
    private readonly ComplexRows? _gainAdjoint = tables.Gains is { } gains ? ComplexRows.From(gains.Conjugate().ToRowMatrix()) : null;
    private readonly ComplexRows _withGains = new(1, tables.Beams.Rows);

    /// <summary>result[k, cell] = aᴴ·vectors[k], with a the cell's response.</summary>
    public void Steer(in ComplexRows vectors, in ComplexRows result)
    {
        if (_stages is null)
        {
            kernels.MultiplyByConjugate(vectors, tables.Beams, result);
            return;
        }

        for (int k = 0; k < vectors.Rows; k++)
        {
            ComplexRows vector = vectors.Slice(k, 1);
            if (_gainAdjoint is { } gains)
            {
                kernels.MultiplyEntries(vector, gains, _withGains);
                vector = _withGains;
            }

            _stages.Transform(vector.Real(0), vector.Imaginary(0), result.Slice(k, 1));
        }
    }
}
