using System.Numerics;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// An array's pairs of elements, grouped by their baseline. Each form of <see cref="BeamCovariance"/> is the sum over the pairs
/// of Re(w·R[i, j]·v), where v is the plane wave's phasor over the baseline from i to j, and w does not depend on the cell.
/// Immutable, and shared by all threads.
/// </summary>
internal sealed class BaselineTables
{
    /// <summary>The forms that a row of <see cref="Weights"/> has room for.</summary>
    public const int MostForms = FloatRows.Alignment / 2;

    /// <summary>The weights take 32·N² bytes, so larger arrays do without.</summary>
    private const int MostElements = 512;

    /// <summary>Grouping pays if the average baseline has at least this many pairs.</summary>
    private const int FewestRepeats = 5;

    /// <summary>Baselines that agree to this many decimals are the same.</summary>
    private const int Decimals = 8;

    private BaselineTables(BeamTables tables, (int I, int J)[][] groups)
    {
        (int I, int J)[] pairs = [.. groups.SelectMany(group => group)];
        int rowLength = 2 * FloatRows.Pad(tables.Beams.Rows);
        Entries = Array.ConvertAll(pairs, pair => (pair.I * rowLength) + pair.J);
        PairCounts = Array.ConvertAll(groups, group => group.Length);

        double[][] ramps = [.. Enumerable.Range(0, tables.Grid.Axes).Select(tables.Ramp)];
        Weights = new(pairs.Length, FloatRows.Alignment);
        foreach ((int index, (int i, int j)) in pairs.Index())
        {
            // A pair off the diagonal stands for its mirror image too.
            Complex shared = (i == j ? 1 : 2) * (tables.Gains is { } gains ? Complex.Conjugate(gains[i]) * gains[j] : 1);
            foreach ((int form, Complex weight) in WeightsOf(ramps, i, j).Index())
            {
                Write(Weights[index], form, shared * weight);
            }
        }

        PlaneWaveResponse wave = tables.Grid.Array.PlaneWave;
        ElementPosition[] baselines = Array.ConvertAll(groups, group => wave.Offsets[group[0].J].RelativeTo(wave.Offsets[group[0].I]));
        Phasors = tables.Tabulate(baselines.Length, new PlaneWaveResponse(baselines, wave.Space).Steering);

        int lastCell = tables.Grid.Cells.Last();
        LastMirroredCell = tables.IsCentred && lastCell >= 2 * FloatRows.Alignment ? lastCell : null;
    }

    /// <summary>For each pair, baseline by baseline, the place of Re R[i, j] in a <see cref="ComplexRows"/>.</summary>
    public int[] Entries { get; }

    /// <summary>The number of pairs that each baseline has.</summary>
    public int[] PairCounts { get; }

    /// <summary>A row for each pair. It holds each form's Re w from its start on, and each form's −Im w from its end back.</summary>
    public FloatRows Weights { get; }

    /// <summary>v, with a row for each baseline and a column for each cell.</summary>
    public ComplexRows Phasors { get; }

    /// <summary>The last cell, if cell c is the mirror image of that one less c, and the grid is large enough to use this.</summary>
    public int? LastMirroredCell { get; }

    /// <summary>The tables for plane waves with gains; null if too few baselines repeat, or the tables would be too large.</summary>
    public static BaselineTables? For(BeamTables tables)
    {
        IReadOnlyList<ElementPosition> offsets = tables.Grid.Array.PlaneWave.Offsets;
        if (offsets.Count > MostElements)
        {
            return null;
        }

        // Of a baseline and its opposite, the one that leads toward +y, or else +x, is kept.
        (int I, int J)[][] groups =
        [
            .. from i in Enumerable.Range(0, offsets.Count)
               from j in Enumerable.Range(0, offsets.Count)
               let baseline = (Y: Rounded(offsets[j].Y - offsets[i].Y), X: Rounded(offsets[j].X - offsets[i].X))
               where baseline == (0, 0) ? i <= j : baseline.CompareTo((0, 0)) > 0
               group (i, j) by baseline into alike
               select alike.ToArray(),
        ];
        bool pays = groups.Sum(group => group.Length) >= FewestRepeats * groups.Length;
        return pays && (long)groups.Length * tables.Columns <= BeamGrid.MostTableEntries ? new(tables, groups) : null;

        // Adding zero turns −0 into 0.
        static double Rounded(double length) => Math.Round(length, Decimals) + 0.0;
    }

    /// <summary>Each form's weight, in the order of the forms' rows. With the ramp r, a ramp beam is b = r ∘ a.</summary>
    private static IEnumerable<Complex> WeightsOf(double[][] ramps, int i, int j) =>
    [
        1,
        .. ramps.SelectMany(ramp => new Complex[] { (ramp[i] + ramp[j]) / 2, new(0, (ramp[j] - ramp[i]) / 2), ramp[i] * ramp[j] }),
    ];

    private static void Write(Span<float> row, int form, Complex weight)
    {
        row[form] = (float)weight.Real;
        row[^(form + 1)] = (float)-weight.Imaginary;
    }
}
