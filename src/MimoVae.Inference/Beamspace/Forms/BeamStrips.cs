namespace MimoVae.Inference;

/// <summary>
/// The beams and their ramp beams, cut into strips of a few cells. Up to about 32 elements, a strip and its product
/// with a covariance then stay in the processor's first cache until their forms are summed. Immutable, and shared by all threads.
/// </summary>
internal sealed class BeamStrips
{
    /// <summary>The cells of a strip.</summary>
    public const int Cells = FloatRows.Alignment;

    private readonly ComplexRows _rows;
    private readonly int _elements;

    /// <param name="beams">Row n holds element n's response to every cell.</param>
    /// <param name="rampBeams">For each axis, the ramp beams, laid out alike.</param>
    public BeamStrips(in ComplexRows beams, ComplexRows[] rampBeams)
    {
        _elements = beams.Rows;
        Count = beams.Columns / Cells;
        _rows = new(Count * _elements, (1 + rampBeams.Length) * Cells);
        CopyIn(beams, column: 0);
        for (int axis = 0; axis < rampBeams.Length; axis++)
        {
            CopyIn(rampBeams[axis], ColumnOfRamps(axis));
        }
    }

    public int Count { get; }

    /// <summary>Row n holds element n's part of the strip's beams, and then of its ramp beams for each axis.</summary>
    public ComplexRows this[int strip] => _rows.Slice(strip * _elements, _elements);

    /// <summary>The column of a strip at which an axis's ramp beams begin.</summary>
    public static int ColumnOfRamps(int axis) => (1 + axis) * Cells;

    private void CopyIn(in ComplexRows table, int column)
    {
        for (int strip = 0; strip < Count; strip++)
        {
            for (int n = 0; n < _elements; n++)
            {
                table.Real(n).Slice(strip * Cells, Cells).CopyTo(this[strip].Real(n)[column..]);
                table.Imaginary(n).Slice(strip * Cells, Cells).CopyTo(this[strip].Imaginary(n)[column..]);
            }
        }
    }
}
