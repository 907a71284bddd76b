using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>
/// The steering vectors G·v(u) of the array that a method sees: the real one, a subarray, or KR-MUSIC's virtual line.
/// They come from the signal model, and this type picks the fastest way to scan them.
/// </summary>
internal sealed class Manifold
{
    /// <summary>Elements whose x agrees to this many decimals share a column.</summary>
    private const int ColumnDecimals = 10;

    /// <summary>Undoing a G with a larger condition number would leave nothing of single-precision samples.</summary>
    private const double LargestCondition = 1e6;

    /// <summary>A grid keeps at most this many norms, which are 8 MB.</summary>
    private const int MostKeptNorms = 1 << 20;

    private readonly ArrayResponse _antennas;
    private readonly Matrix<Complex>? _receiver;

    // G and Gᴴ.
    private readonly LinearMap? _throughReceiver;
    private readonly LinearMap? _backThroughReceiver;

    /// <param name="offsets">The elements' positions in wavelengths.</param>
    /// <param name="spacing">The spacing, for a uniform line.</param>
    /// <param name="antennas">v(u).</param>
    /// <param name="receiver">G, or null for ideal elements.</param>
    public Manifold(ElementPosition[] offsets, double? spacing, ArrayResponse antennas, Matrix<Complex>? receiver)
    {
        Offsets = offsets;
        Spacing = spacing;
        _antennas = antennas;
        _receiver = receiver;
        _throughReceiver = LinearMap.Of(receiver);
        _backThroughReceiver = LinearMap.Of(receiver?.ConjugateTranspose());

        var byX = Enumerable.Range(0, Elements).GroupBy(n => Math.Round(offsets[n].X, ColumnDecimals));
        Columns = [.. byX.Select(column => column.ToArray())];

        // ‖G·v‖² is the summed power of the beams that are G's rows.
        MeanNorm = receiver is null ? Elements : Math.Pow(receiver.FrobeniusNorm(), 2);
        if (antennas is not PlaneWaveResponse || _throughReceiver is { IsDiagonal: false })
        {
            Norm = AntennaPower(PackedMatrix.Of(receiver?.ConjugateTranspose() ?? Matrix<Complex>.Build.DenseIdentity(Elements)));
        }
    }

    public ElementPosition[] Offsets { get; }

    /// <summary>The step in x from one element of a uniform line to the next, which is negative if it runs along −x.</summary>
    public double? Spacing { get; }

    public DirectionSpace Space => _antennas.Space;

    public int Elements => Offsets.Length;

    /// <summary>The elements, grouped by their x.</summary>
    public int[][] Columns { get; }

    /// <summary>‖G·v‖², where it is the same for all directions.</summary>
    public double MeanNorm { get; }

    /// <summary>‖G·v‖², where coupling or a pattern makes it depend on the direction; otherwise null.</summary>
    public BeamPower? Norm { get; }

    /// <summary>Whether a scan needs the steering vectors themselves, as all but plane waves on a line or a plane do.</summary>
    private bool NeedsTable => _antennas is not PlaneWaveResponse { IsLinear: true };

    /// <summary>An array's <see cref="Spacing"/>; null unless it is a uniform line whose elements are in their places.</summary>
    public static double? SpacingOf(AntennaArray array) => array.Antennas == array.PlaneWave
        ? array.UniformSpacing ?? -BackwardLine.MirrorOf(array)?.UniformSpacing
        : null;

    /// <summary>A whole array, with its elements where its calibration has found them.</summary>
    public static Manifold Of(AntennaArray array, Matrix<Complex>? receiver)
    {
        PlaneWaveResponse wave = array.Antennas as PlaneWaveResponse ?? array.PlaneWave;
        ElementPosition[] offsets = [.. wave.Offsets.Select(offset => array.IsPlanar ? offset : offset with { Y = 0 })];
        return new Manifold(offsets, SpacingOf(array), array.Antennas, receiver);
    }

    /// <summary>An evenly spaced line of elements that answer plane waves.</summary>
    public static Manifold Line(int elements, double spacing, Matrix<Complex>? receiver)
    {
        ElementPosition[] offsets = [.. Enumerable.Range(0, elements).Select(n => new ElementPosition(n * spacing, 0))];
        return new Manifold(offsets, spacing, new PlaneWaveResponse(offsets, DirectionSpace.Line), receiver);
    }

    /// <summary>G⁻¹, or an error that names what needs it.</summary>
    public static Matrix<Complex> Invert(Matrix<Complex> receiver, string what)
    {
        Matrix<Complex> inverse = receiver.Inverse();
        return inverse.L1Norm() * receiver.L1Norm() < LargestCondition
            ? inverse
            : throw new ArgumentException(
                $"{what} must undo the calibration, and cannot: an element is dead or the coupling is too strong. "
                + "Use MUSIC or a beamformer without averaging.");
    }

    /// <summary>
    /// The distance between the outermost elements along an axis, in wavelengths. The axes of a curved space turn with the
    /// direction, so there it is the diagonal of the box that holds the elements.
    /// </summary>
    public double Aperture(int axis) => Space.IsCurved ? new Vector3D(Extent(0), Extent(1), Extent(2)).Length : Extent(axis);

    /// <summary>A, N×K.</summary>
    public PackedMatrix Steering(Coordinates[] sources)
    {
        PackedMatrix rows = PackedMatrix.Zeros(sources.Length, Elements);
        SteeringRows.Fill(_antennas, sources, rows);
        PackedMatrix columns = PackedMatrix.Zeros(Elements, sources.Length);
        for (int k = 0; k < sources.Length; k++)
        {
            Span<Pack> column = columns.Column(k);
            for (int n = 0; n < Elements; n++)
            {
                column.Set(n, rows[k, n]);
            }
        }

        return _throughReceiver?.Apply(columns) ?? columns;
    }

    /// <summary>The summed power Σ|bᴴ·G·v|² of the beams b in the columns.</summary>
    public BeamPower Power(PackedMatrix beams) => AntennaPower(_backThroughReceiver?.Apply(beams) ?? beams);

    /// <summary>G⁻¹, or null for ideal elements.</summary>
    public LinearMap? Idealiser(string what) => _receiver is null ? null : LinearMap.Of(Invert(_receiver, what));

    /// <summary>A grid that every capture is scanned on. Its table and its norms are computed on first use, and kept.</summary>
    public Lazy<Grid> Tabulate(Grid grid) => new(() =>
    {
        Grid tabulated = NeedsTable ? grid with { Table = new SteeringTable(_antennas, grid, lasts: true) } : grid;
        if (Norm is null || grid.Count > MostKeptNorms)
        {
            return tabulated;
        }

        double[] norms = new double[grid.Count];
        Norm.Evaluate(tabulated, norms);
        return tabulated with { Norms = norms };
    });

    /// <summary>The grid with a table in the <see cref="Scratch"/>, if it has none, for several scans to share.</summary>
    public Grid WithTable(in Grid grid) =>
        NeedsTable && grid.Table is null ? grid with { Table = new SteeringTable(_antennas, grid, lasts: false) } : grid;

    /// <summary>‖G·v‖² on a grid; empty if it is <see cref="MeanNorm"/> everywhere.</summary>
    public ReadOnlySpan<double> NormsOn(in Grid grid) => Norm is null ? default : grid.Norms ?? Norm.On(grid);

    private double Extent(int axis) => Offsets.Max(offset => offset.Along(axis)) - Offsets.Min(offset => offset.Along(axis));

    private BeamPower AntennaPower(PackedMatrix beams)
    {
        if (NeedsTable)
        {
            return new DefinedBeamPower(beams, _antennas);
        }

        return Spacing is { } spacing ? new LineBeamPower(beams, spacing) : new GeneralBeamPower(beams, this);
    }
}
