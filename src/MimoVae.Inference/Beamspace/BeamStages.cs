using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// The plane waves of a rectangle or a long uniform line on their grid, factored into two small products, as a fast Fourier
/// transform does. The elements form groups with the same inner layout, and the cells form rows that are shifts of the first:
/// conj(a) = Outer[row, group] · Twiddles[group, column] · Inner[member, column]. Immutable, and shared by all threads.
/// </summary>
internal sealed class BeamStages
{
    /// <summary>With fewer elements, one product with the whole table is as fast.</summary>
    private const int FewestElements = 48;

    /// <summary>The turns by which a phase may miss its factored form.</summary>
    private const double Tolerance = 1e-8;

    private BeamStages(BeamGrid grid, Layout layout)
    {
        Shape = layout;
        Matrix<Complex> inner = Adjoints(layout.Members, layout.Columns, (member, column) => (layout.Element(0, member), grid.Centre(column)));
        Inner = ComplexRows.From(inner.Stack(Complex.ImaginaryOne * inner));
        Twiddles = ComplexRows.From(Adjoints(layout.Groups, layout.Columns, (group, column) => (layout.Element(group, 0), grid.Centre(column))));
        Outer = ComplexRows.From(Adjoints(layout.Rows, layout.Groups, (row, group) => (layout.Element(group, 0), layout.ShiftOf(grid, row))));

        // Each entry is the conjugate of one element's phasor at one place.
        Matrix<Complex> Adjoints(int rows, int columns, Func<int, int, (int Element, Coordinates Place)> entryAt) =>
            Matrix<Complex>.Build.Dense(rows, columns, (row, column) =>
            {
                (int element, Coordinates place) = entryAt(row, column);
                return Complex.Conjugate(grid.Array.PlaneWave.Ramp(element, place));
            });
    }

    public Layout Shape { get; }

    /// <summary>A row for each member, and then the same rows times j. It has a column for each cell of a row.</summary>
    public ComplexRows Inner { get; }

    /// <summary>A row for each group, and a column for each cell of a row.</summary>
    public ComplexRows Twiddles { get; }

    /// <summary>A row for each row of cells, and a column for each group.</summary>
    public ComplexRows Outer { get; }

    /// <summary>The cheapest factoring of an array's plane waves; null if there is none, or it would not pay.</summary>
    public static BeamStages? For(BeamGrid grid)
    {
        int elements = grid.Array.Elements;
        IEnumerable<Layout> layouts = grid.Axes > 1 ? LayoutsOfPlane(grid) : LayoutsOfLine(grid);
        Layout? best = elements < FewestElements ? null : layouts.OrderBy(layout => layout.Cost).FirstOrDefault(layout => Factors(grid, layout));
        return best is null ? null : new(grid, best);
    }

    /// <summary>A group is a row of elements, and the rows of cells are the grid's own.</summary>
    private static IEnumerable<Layout> LayoutsOfPlane(BeamGrid grid) =>
        from groups in DivisorsOf(grid.Array.Elements)
        let members = grid.Array.Elements / groups
        select new Layout(groups, members, GroupStride: members, MemberStride: 1, Rows: grid.Y.Cells, Columns: grid.X.Cells, grid.Stride);

    /// <summary>A group is every so many elements, and the one row of cells is cut into several.</summary>
    private static IEnumerable<Layout> LayoutsOfLine(BeamGrid grid) =>
        from groups in DivisorsOf(grid.Array.Elements)
        from rows in DivisorsOf(grid.Length)
        let members = grid.Array.Elements / groups
        let columns = grid.Length / rows
        select new Layout(groups, members, GroupStride: 1, MemberStride: groups, rows, columns, RowStride: columns);

    private static IEnumerable<int> DivisorsOf(int number) => Enumerable.Range(2, Math.Max(0, number - 2)).Where(divisor => number % divisor == 0);

    /// <summary>Whether all groups are alike, and the shift from row to row turns each member by whole turns.</summary>
    private static bool Factors(BeamGrid grid, Layout layout)
    {
        IReadOnlyList<ElementPosition> offsets = grid.Array.PlaneWave.Offsets;
        Coordinates shift = layout.ShiftOf(grid, row: 1);
        return Enumerable.Range(0, layout.Members).All(member =>
        {
            ElementPosition inner = offsets[layout.Element(group: 0, member)];
            double turns = (inner.X * shift.U) + (inner.Y * shift.V);
            return Math.Abs(turns - Math.Round(turns)) < Tolerance && Enumerable.Range(0, layout.Groups).All(group =>
                offsets[layout.Element(group, member)].RelativeTo(offsets[layout.Element(group, member: 0)]).RelativeTo(inner).Length < Tolerance);
        });
    }

    /// <summary>How the elements and the cells are split.</summary>
    /// <param name="Groups">The number of groups.</param>
    /// <param name="Members">The elements in a group.</param>
    /// <param name="GroupStride">The difference in element number from one group to the next.</param>
    /// <param name="MemberStride">The same from one member to the next.</param>
    /// <param name="Rows">The number of rows of cells.</param>
    /// <param name="Columns">The cells in a row.</param>
    /// <param name="RowStride">The distance between rows in a flat buffer.</param>
    internal sealed record Layout(int Groups, int Members, int GroupStride, int MemberStride, int Rows, int Columns, int RowStride)
    {
        /// <summary>The complex multiplications of both stages.</summary>
        public long Cost => (long)Groups * (Members + Rows) * FloatRows.Pad(Columns);

        public int Element(int group, int member) => (group * GroupStride) + (member * MemberStride);

        /// <summary>How far a row of cells lies from the first.</summary>
        public Coordinates ShiftOf(BeamGrid grid, int row) => grid.Centre(row * RowStride) - grid.Centre(0);
    }
}
