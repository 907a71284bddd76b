using System.Numerics;

namespace MimoVae.Inference;

/// <summary>Tells whether an array has sidelobes that a source could be mistaken for.</summary>
internal static class Sidelobes
{
    /// <summary>A sidelobe with this share of the main lobe's power is high. The grid may miss its top by a third.</summary>
    private const double HighShare = 0.4;

    /// <summary>The main lobe ends within this many beams.</summary>
    private const double MainLobeInBeams = 1;

    /// <summary>The patterns of this many beams across the sector are looked at.</summary>
    private const int Patterns = 9;

    public static bool AreHigh(BeamTables tables)
    {
        BeamGrid grid = tables.Grid;
        int[] cells = [.. grid.Cells];
        int[] inSector = Array.FindAll(cells, cell => tables.InSector[cell] > 0);
        var kernels = Kernels.Create(Kernels.BestWidth, tables.Columns);
        var beam = new ComplexRows(1, tables.Beams.Rows);
        var pattern = new ComplexRows(1, tables.Columns);
        foreach (int steered in EvenSample.Take(inSector, Patterns))
        {
            for (int n = 0; n < tables.Beams.Rows; n++)
            {
                beam[0, n] = tables.Beams[n, steered];
            }

            kernels.MultiplyByConjugate(beam, tables.Beams, pattern);
            if (cells.Any(cell => IsHigh(steered, cell) && grid.BeamsApart(grid.Centre(steered), grid.Centre(cell)) > MainLobeInBeams))
            {
                return true;
            }
        }

        return false;

        bool IsHigh(int steered, int cell)
        {
            Complex overlap = pattern[0, cell];
            return SmallMatrix.RealDot(overlap, overlap) > HighShare * tables.Norms[steered] * tables.Norms[cell];
        }
    }
}
