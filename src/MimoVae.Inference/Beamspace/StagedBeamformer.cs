namespace MimoVae.Inference;

/// <summary>Applies <see cref="BeamStages"/>. An instance belongs to one thread.</summary>
internal sealed class StagedBeamformer(BeamStages stages, Kernels kernels)
{
    /// <summary>The vector, with a row for each group: its members' real parts, and then their imaginary parts.</summary>
    private readonly FloatRows _grouped = new(stages.Shape.Groups, 2 * stages.Shape.Members);

    /// <summary>Each group's beams on the first row of cells.</summary>
    private readonly ComplexRows _groupBeams = new(stages.Shape.Groups, stages.Shape.Columns);

    /// <summary>The beams, row by row.</summary>
    private readonly ComplexRows _rows = new(stages.Shape.Rows, stages.Shape.Columns);

    /// <summary>Writes vᴴ·x for every cell's plane wave v into the first row of the result.</summary>
    /// <param name="real">Re x, with an entry for each element.</param>
    /// <param name="imaginary">Im x.</param>
    /// <param name="result">A column for each cell.</param>
    public void Transform(ReadOnlySpan<float> real, ReadOnlySpan<float> imaginary, in ComplexRows result)
    {
        BeamStages.Layout layout = stages.Shape;
        for (int group = 0; group < layout.Groups; group++)
        {
            Span<float> row = _grouped[group];
            for (int member = 0; member < layout.Members; member++)
            {
                int element = layout.Element(group, member);
                row[member] = real[element];
                row[layout.Members + member] = imaginary[element];
            }
        }

        kernels.Multiply(_grouped, stages.Inner, _groupBeams);
        kernels.MultiplyEntries(_groupBeams, stages.Twiddles, _groupBeams);
        kernels.Multiply(stages.Outer, _groupBeams, _rows);
        Span<float> resultReal = result.Real(0);
        Span<float> resultImaginary = result.Imaginary(0);
        for (int row = 0; row < layout.Rows; row++)
        {
            _rows.Real(row)[..layout.Columns].CopyTo(resultReal[(row * layout.RowStride)..]);
            _rows.Imaginary(row)[..layout.Columns].CopyTo(resultImaginary[(row * layout.RowStride)..]);
        }
    }
}
