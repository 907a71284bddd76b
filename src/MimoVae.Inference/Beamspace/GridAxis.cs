namespace MimoVae.Inference;

/// <summary>Equal cells along one coordinate.</summary>
/// <param name="Start">The lower edge of the first cell.</param>
/// <param name="Step">The width of a cell.</param>
/// <param name="Cells">The number of cells.</param>
/// <param name="Beam">The beam's width, about two cells unless the array is very small.</param>
internal readonly record struct GridAxis(double Start, double Step, int Cells, double Beam)
{
    /// <summary>The y axis of a line: one cell, at zero.</summary>
    public static GridAxis Absent { get; } = new(Start: 0, Step: 0, Cells: 1, Beam: 0);

    /// <summary>Whether the cells go all round a circle, so that the first follows the last.</summary>
    public bool IsPeriodic { get; init; }

    /// <summary>The coordinate at a position counted in cells from the lower edge.</summary>
    public double At(double position) => Start + (position * Step);

    /// <summary>Undoes <see cref="At"/>.</summary>
    public double PositionOf(double coordinate) => (coordinate - Start) / Step;
}
