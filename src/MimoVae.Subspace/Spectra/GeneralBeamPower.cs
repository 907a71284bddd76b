using System.Buffers;
using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Lanes = System.Numerics.Vector<double>;

namespace MimoVae.Subspace;

/// <summary>
/// The beams' power for plane waves on any geometry. A steering vector is a factor in ux times a factor in uy, so each row of a grid folds uy
/// into the beams, sums the elements that share an x, and is then vectorised over ux.
/// </summary>
internal sealed class GeneralBeamPower(Matrix<Complex> beams, Manifold manifold) : BeamPower
{
    private const int Block = 128;

    private readonly Complex[] _beams = beams.AsColumnMajorArray() ?? beams.ToColumnMajorArray();

    public override void Evaluate(Axis ux, Axis uy, Span<double> power)
    {
        int[][] columns = manifold.Columns;
        double[] table = ArrayPool<double>.Shared.Rent(2 * columns.Length * Block);
        Span<double> sums = stackalloc double[Block];
        Span<Complex> folded = stackalloc Complex[columns.Length];
        Span<Complex> rowPhasors = stackalloc Complex[manifold.Elements];
        Span<Complex> turns = stackalloc Complex[manifold.Elements];
        for (int first = 0; first < ux.Count; first += Block)
        {
            int length = Math.Min(Block, ux.Count - first);
            int width = Axis.Padded(length);
            for (int c = 0; c < columns.Length; c++)
            {
                Span<double> cosines = table.AsSpan(2 * c * width, width);
                Span<double> sines = table.AsSpan(((2 * c) + 1) * width, width);
                ux.Phasors(manifold.Offsets[columns[c][0]].X, first, cosines, sines);
            }

            for (int n = 0; n < turns.Length; n++)
            {
                rowPhasors[n] = Axis.Phasor(manifold.Offsets[n].Y * uy.Start);
                turns[n] = Axis.Phasor(manifold.Offsets[n].Y * uy.Step);
            }

            for (int row = 0; row < uy.Count; row++)
            {
                sums.Clear();
                for (int start = 0; start < _beams.Length; start += manifold.Elements)
                {
                    Fold(_beams.AsSpan(start, manifold.Elements), rowPhasors, folded);
                    AddPower(folded, Axis.InLanes(table), Axis.InLanes(sums[..width]));
                }

                sums[..length].CopyTo(power[((row * ux.Count) + first)..]);
                for (int n = 0; n < turns.Length; n++)
                {
                    rowPhasors[n] *= turns[n];
                }
            }
        }

        ArrayPool<double>.Shared.Return(table);
    }

    private static void AddPower(ReadOnlySpan<Complex> weights, ReadOnlySpan<Lanes> table, Span<Lanes> sums)
    {
        for (int i = 0; i < sums.Length; i++)
        {
            Lanes real = default;
            Lanes imaginary = default;
            for (int c = 0; c < weights.Length; c++)
            {
                Lanes cosine = table[(2 * c * sums.Length) + i];
                Lanes sine = table[(((2 * c) + 1) * sums.Length) + i];
                real += (cosine * weights[c].Real) - (sine * weights[c].Imaginary);
                imaginary += (sine * weights[c].Real) + (cosine * weights[c].Imaginary);
            }

            sums[i] += (real * real) + (imaginary * imaginary);
        }
    }

    private void Fold(ReadOnlySpan<Complex> beam, ReadOnlySpan<Complex> rowPhasors, Span<Complex> folded)
    {
        for (int c = 0; c < folded.Length; c++)
        {
            Complex sum = 0;
            foreach (int n in manifold.Columns[c])
            {
                sum += Complex.Conjugate(beam[n]) * rowPhasors[n];
            }

            folded[c] = sum;
        }
    }
}
