using System.Numerics;
using System.Runtime.CompilerServices;

namespace MimoVae.Subspace;

/// <summary>
/// The beams' power for plane waves on any line or plane. A steering vector is a factor in ux times a factor in uy, so each
/// row of a grid folds uy into the beams, sums the elements that share an x, and is then vectorised over ux.
/// </summary>
internal sealed class GeneralBeamPower(PackedMatrix beams, Manifold manifold) : BeamPower
{
    /// <summary>The values of ux that are scanned at a time.</summary>
    private const int Block = 120;

    public override void Evaluate(in Grid grid, Span<double> power)
    {
        for (int first = 0; first < grid.Ux.Count; first += Block)
        {
            using Scratch.Scope scope = Scratch.Open();
            EvaluateBlock(grid, first, Math.Min(Block, grid.Ux.Count - first), power);
        }
    }

    private void EvaluateBlock(in Grid grid, int first, int length, Span<double> power)
    {
        int[][] columns = manifold.Columns;
        PackedMatrix alongX = PackedMatrix.Zeros(length, columns.Length);
        for (int c = 0; c < columns.Length; c++)
        {
            grid.Ux.Phasors(manifold.Offsets[columns[c][0]].X, first, alongX.Column(c));
        }

        Span<Complex> alongY = Scratch.Take<Complex>(manifold.Elements);
        Span<Complex> turns = Scratch.Take<Complex>(manifold.Elements);
        for (int n = 0; n < turns.Length; n++)
        {
            // Neighbours mostly share their y: all on a line, and each row of a rectangle.
            double y = manifold.Offsets[n].Y;
            bool repeats = n > 0 && y == manifold.Offsets[n - 1].Y;
            alongY[n] = repeats ? alongY[n - 1] : Axis.Phasor(y * grid.Uy.Start);
            turns[n] = repeats ? turns[n - 1] : Axis.Phasor(y * grid.Uy.Step);
        }

        PackedMatrix folded = PackedMatrix.Zeros(columns.Length, beams.Columns);
        for (int row = 0; row < grid.Uy.Count; row++)
        {
            for (int beam = 0; beam < beams.Columns; beam++)
            {
                Fold(beams.Column(beam), alongY, folded.Column(beam));
            }

            RowPowers(alongX, folded, power.Slice((row * grid.Ux.Count) + first, length));
            for (int n = 0; n < turns.Length; n++)
            {
                alongY[n] *= turns[n];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fold(ReadOnlySpan<Pack> beam, ReadOnlySpan<Complex> alongY, Span<Pack> folded)
    {
        int[][] columns = manifold.Columns;
        for (int c = 0; c < columns.Length; c++)
        {
            Complex sum = 0;
            foreach (int n in columns[c])
            {
                sum += Complex.Conjugate(beam.At(n)) * alongY[n];
            }

            folded.Set(c, sum);
        }
    }
}
