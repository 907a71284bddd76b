using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Inference;

/// <summary>An array's whitened response on its grid, in the kernels' layout. Immutable, and shared by all threads.</summary>
internal sealed class BeamTables
{
    /// <summary>The cells that are tabulated at a time, which bounds the memory in double precision.</summary>
    private const int Chunk = 256;

    private const double CentreTolerance = 1e-12;

    private readonly Lazy<BeamStrips> _strips;
    private readonly Lazy<ComplexRows> _gainProducts;
    private readonly Lazy<ComplexRows> _planeWaves;
    private readonly Lazy<ComplexRows?> _mirroredHalf;
    private readonly Lazy<BeamStages?> _stages;
    private readonly Lazy<BaselineTables?> _baselines;
    private readonly Lazy<ResponsePolynomials?> _polynomials;
    private readonly FloatRows _isCell;
    private readonly FloatRows _inSector;
    private readonly FloatRows _norms;

    public BeamTables(BeamGrid grid)
    {
        Grid = grid;
        Beams = Tabulate(Response.Elements, Response.Steering);
        _strips = new(() => new(Beams, [.. Enumerable.Range(0, grid.Axes).Select(RampBeams)]));

        PlaneWaveResponse wave = grid.Array.PlaneWave;
        ReceiverResponse? receiver = Response is ReceiverResponse { IsDiagonal: true } diagonal ? diagonal : null;
        bool hasOnlyGains = (receiver?.Antennas ?? Response) == wave;
        IsPlaneWaveWithGains = wave.IsLinear && hasOnlyGains;
        Gains = IsPlaneWaveWithGains ? receiver?.Matrix.Diagonal() : null;
        _gainProducts = new(() => ComplexRows.From(Gains!.Conjugate().OuterProduct(Gains)));
        _planeWaves = new(() => Gains is null ? Beams : Tabulate(wave.Elements, wave.Steering));
        _mirroredHalf = new(FindMirroredHalf);
        _stages = new(() => IsPlaneWaveWithGains ? BeamStages.For(grid) : null);
        _baselines = new(() => IsPlaneWaveWithGains ? BaselineTables.For(this) : null);
        _polynomials = new(() => hasOnlyGains ? null : ResponsePolynomials.For(grid));

        _isCell = new(1, grid.Length);
        _inSector = new(1, grid.Length);
        _norms = new(1, grid.Length);
        foreach (int cell in grid.Cells)
        {
            _isCell[0][cell] = 1;
            _inSector[0][cell] = grid.IsNearSector(grid.Centre(cell)) ? 1 : 0;
            _norms[0][cell] = (float)Enumerable.Range(0, Beams.Rows).Sum(n => SmallMatrix.RealDot(Beams[n, cell], Beams[n, cell]));
        }

        SectorCells = InSector.Count(1f);
        MeanNorm = grid.Cells.Average(cell => Norms[cell]);
        HasHighSidelobes = Sidelobes.AreHigh(this);
    }

    public BeamGrid Grid { get; }

    /// <summary>Row n holds element n's response to every cell.</summary>
    public ComplexRows Beams { get; }

    /// <summary>The beams together with their <see cref="RampBeams"/>. Only the network needs them.</summary>
    public BeamStrips Strips => _strips.Value;

    /// <summary>1 for a cell and 0 for padding.</summary>
    public ReadOnlySpan<float> IsCell => _isCell[0];

    /// <summary>1 for a cell that touches the sector, otherwise 0.</summary>
    public ReadOnlySpan<float> InSector => _inSector[0];

    /// <summary>‖a‖² for each cell.</summary>
    public ReadOnlySpan<float> Norms => _norms[0];

    public double MeanNorm { get; }

    public int SectorCells { get; }

    /// <summary>Whether a fit can sit on a sidelobe and leave little. No shortcut may then spare it the search.</summary>
    public bool HasHighSidelobes { get; }

    /// <summary>The padded length of a flat buffer.</summary>
    public int Columns => Beams.Columns;

    /// <summary>Whether the response is a plane wave at the stated positions, times a gain for each element.</summary>
    public bool IsPlaneWaveWithGains { get; }

    public bool IsUniformLine => IsPlaneWaveWithGains && Grid.Array.UniformSpacing is not null;

    /// <summary>Whether the grid's middle is at broadside.</summary>
    public bool IsCentred => (Grid.Centre(0) + Grid.Centre(Grid.Cells.Last())).Length < CentreTolerance;

    /// <summary>Those gains g; null if all are 1, or the response has another form.</summary>
    public ComplexVector? Gains { get; }

    /// <summary>conj(gᵢ)·gⱼ, N×N.</summary>
    public ComplexRows GainProducts => _gainProducts.Value;

    /// <summary>The <see cref="Beams"/> without those gains.</summary>
    public ComplexRows PlaneWaves => _planeWaves.Value;

    /// <summary>
    /// The first half of <see cref="PlaneWaves"/>, where the second is its mirror image, as on a line whose grid is centred on
    /// broadside. It is null otherwise, or if a half is no whole number of vectors.
    /// </summary>
    public ComplexRows? MirroredHalf => _mirroredHalf.Value;

    /// <summary>The plane waves in two stages; null where one product is as fast, or the response has another form.</summary>
    public BeamStages? Stages => _stages.Value;

    /// <summary>The pairs of elements by baseline; null where too few baselines repeat, or the response has another form.</summary>
    public BaselineTables? Baselines => _baselines.Value;

    /// <summary>The response between the cells' centres; null where it is as quick to compute, or they cannot serve.</summary>
    public ResponsePolynomials? Polynomials => _polynomials.Value;

    private ArrayResponse Response => Grid.Array.Signal.WhitenedResponse;

    /// <summary>The elements' positions along an axis, centred and scaled to a mean square of 1.</summary>
    public double[] Ramp(int axis)
    {
        (double mean, double deviation) = Spread(axis);
        return [.. Offsets(axis).Select(offset => (offset - mean) / deviation)];
    }

    /// <summary>Tabulates the beams with the elements weighted by an axis's <see cref="Ramp"/>.</summary>
    public ComplexRows RampBeams(int axis) => Tabulate(Response.Elements, cells => RampSteering(cells, axis));

    /// <summary>A table with a column for each cell.</summary>
    public ComplexRows Tabulate(int rows, Func<Coordinates[], Matrix<Complex>> steer)
    {
        var table = new ComplexRows(rows, Grid.Length);
        foreach (int[] cells in Grid.Cells.Chunk(Chunk))
        {
            foreach ((int n, int i, Complex value) in steer(Array.ConvertAll(cells, Grid.Centre)).EnumerateIndexed())
            {
                table[n, cells[i]] = value;
            }
        }

        return table;
    }

    private ComplexRows? FindMirroredHalf()
    {
        bool isMirrored = IsPlaneWaveWithGains && Grid.Axes == 1 && IsCentred;
        if (!isMirrored || Grid.Length % (2 * FloatRows.Alignment) != 0)
        {
            return null;
        }

        return ComplexRows.From(Grid.Array.PlaneWave.Steering([.. Grid.Cells.Take(Grid.Length / 2).Select(Grid.Centre)]));
    }

    private IEnumerable<double> Offsets(int axis) => Enumerable.Range(0, Response.Elements).Select(n => Grid.Array.Offset(n).Along(axis));

    private (double Mean, double Deviation) Spread(int axis)
    {
        double mean = Offsets(axis).Average();
        return (mean, Math.Sqrt(Offsets(axis).Average(offset => Math.Pow(offset - mean, 2))));
    }

    /// <summary>In a curved space each cell has axes of its own. The widest spread then scales them all.</summary>
    private (double[] Means, double Deviation) Spread(Coordinates[] cells, int axis)
    {
        if (!Grid.Space.IsCurved)
        {
            (double mean, double deviation) = Spread(axis);
            return (Array.ConvertAll(cells, _ => mean), deviation);
        }

        var centre = new Vector3D(Spread(axis: 0).Mean, Spread(axis: 1).Mean, Spread(axis: 2).Mean);
        double[] means = Array.ConvertAll(cells, cell => centre.Dot(Grid.Space.Tangent(cell, axis)));
        return (means, ArrayShape.WidestAperture(Grid.Array) / Math.Sqrt(12));
    }

    /// <summary>
    /// A plane wave's derivative is −j·2π·offset ∘ a, so the ramp beam is (j/2π·∂a/∂u − mean·a)/deviation for any
    /// response.
    /// </summary>
    private Matrix<Complex> RampSteering(Coordinates[] cells, int axis)
    {
        (double[] means, double deviation) = Spread(cells, axis);
        ParameterLayout layout = Grid.Space.Layout(cells.Length);
        Matrix<Complex> slopes = Response.Slopes(cells);
        var toOffsets = new Complex(0, 1 / Math.Tau);
        return Response.Steering(cells).MapIndexed(
            (n, cell, beam) => ((toOffsets * slopes.At(n, layout.IndexOf(cell, axis))) - (means[cell] * beam)) / deviation,
            Zeros.Include);
    }
}
