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

    private readonly ArrayResponse _antennas;
    private readonly Matrix<Complex>? _receiver;
    private readonly ArrayResponse _response;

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
        _response = receiver is null ? antennas : new ReceiverResponse(antennas, receiver);

        var byX = Enumerable.Range(0, Elements).GroupBy(n => Math.Round(offsets[n].X, ColumnDecimals));
        Columns = [.. byX.Select(column => column.ToArray())];

        // ‖G·v‖² is the summed power of the beams that are G's rows.
        MeanNorm = receiver is null ? Elements : Math.Pow(receiver.FrobeniusNorm(), 2);
        bool normVaries = antennas is not PlaneWaveResponse || _response is ReceiverResponse { IsDiagonal: false };
        Norm = normVaries ? AntennaPower(receiver?.ConjugateTranspose() ?? Matrix<Complex>.Build.DenseIdentity(Elements)) : null;
    }

    public ElementPosition[] Offsets { get; }

    public double? Spacing { get; }

    public DirectionSpace Space => _antennas.Space;

    public int Elements => Offsets.Length;

    /// <summary>The elements, grouped by their x.</summary>
    public int[][] Columns { get; }

    /// <summary>‖G·v‖², where it is the same for all directions.</summary>
    public double MeanNorm { get; }

    /// <summary>‖G·v‖², where coupling or a pattern makes it depend on the direction; otherwise null.</summary>
    public BeamPower? Norm { get; }

    /// <summary>A whole array, with its elements where its calibration has found them.</summary>
    public static Manifold Of(AntennaArray array, Matrix<Complex>? receiver)
    {
        PlaneWaveResponse wave = array.Antennas as PlaneWaveResponse ?? array.PlaneWave;
        ElementPosition[] offsets = [.. wave.Offsets.Select(offset => array.IsPlanar ? offset : offset with { Y = 0 })];
        double? spacing = array.Antennas == array.PlaneWave ? array.UniformSpacing : null;
        return new Manifold(offsets, spacing, array.Antennas, receiver);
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
    public Matrix<Complex> Steering(IReadOnlyList<Coordinates> sources) => _response.Steering(sources);

    /// <summary>The summed power Σ|bᴴ·G·v|² of the beams b in the columns.</summary>
    public BeamPower Power(Matrix<Complex> beams) => AntennaPower(_receiver is null ? beams : NarrowMatrix.Inner(_receiver, beams));

    /// <summary>Undoes G, for the columns of a matrix.</summary>
    public Func<Matrix<Complex>, Matrix<Complex>> Idealiser(string what)
    {
        Matrix<Complex>? adjoint = _receiver is null ? null : Invert(_receiver, what).ConjugateTranspose();
        return columns => adjoint is null ? columns : NarrowMatrix.Inner(adjoint, columns);
    }

    private double Extent(int axis) => Offsets.Max(offset => offset.Along(axis)) - Offsets.Min(offset => offset.Along(axis));

    private BeamPower AntennaPower(Matrix<Complex> beams)
    {
        if (_antennas is not PlaneWaveResponse { IsLinear: true })
        {
            return new DefinedBeamPower(beams, _antennas);
        }

        return Spacing is { } spacing ? new LineBeamPower(beams, spacing) : new GeneralBeamPower(beams, this);
    }
}
