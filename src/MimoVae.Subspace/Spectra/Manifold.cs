using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>The steering vectors G·a(u) of the array that a method sees: the real one, a subarray, or KR-MUSIC's virtual line.</summary>
internal sealed class Manifold
{
    private readonly Matrix<Complex>? _response;

    /// <param name="offsets">The elements' positions in wavelengths.</param>
    /// <param name="spacing">The spacing, for a uniform line.</param>
    /// <param name="response">G, or null for ideal elements.</param>
    public Manifold(ElementPosition[] offsets, double? spacing, Matrix<Complex>? response)
    {
        (Offsets, Spacing, _response) = (offsets, spacing, response);
        IsPlanar = offsets.Any(offset => offset.Y != 0);
        Columns = [.. Enumerable.Range(0, Elements).GroupBy(n => Math.Round(offsets[n].X, 10)).Select(column => column.ToArray())];
        bool coupled = response is not null && response.EnumerateIndexed(Zeros.AllowSkip).Any(entry => entry.Item1 != entry.Item2 && entry.Item3 != 0);
        MeanNorm = response is null ? Elements : Math.Pow(response.FrobeniusNorm(), 2);
        Norm = coupled ? IdealPower(response!.ConjugateTranspose()) : null;
    }

    public ElementPosition[] Offsets { get; }

    public double? Spacing { get; }

    public bool IsPlanar { get; }

    public int Elements => Offsets.Length;

    /// <summary>The elements, grouped by their x.</summary>
    public int[][] Columns { get; }

    /// <summary>‖G·a‖², where it is the same for all directions.</summary>
    public double MeanNorm { get; }

    /// <summary>‖G·a‖², where coupling makes it depend on the direction; otherwise null.</summary>
    public BeamPower? Norm { get; }

    /// <summary>G⁻¹, or an error that names what needs it.</summary>
    public static Matrix<Complex> Invert(Matrix<Complex> response, string what)
    {
        Matrix<Complex> inverse = response.Inverse();
        return inverse.L1Norm() * response.L1Norm() < 1e6
            ? inverse
            : throw new ArgumentException($"{what} must undo the calibration, and cannot: an element is dead or the coupling is too strong. Use MUSIC or a beamformer without averaging.");
    }

    /// <summary>The summed power Σ|vᴴ·G·a|² of the beams v in the columns.</summary>
    public BeamPower Power(Matrix<Complex> beams) => IdealPower(_response is null ? beams : NarrowMatrix.Inner(_response, beams));

    /// <summary>Undoes G, for the columns of a matrix.</summary>
    public Func<Matrix<Complex>, Matrix<Complex>> Idealiser(string what)
    {
        Matrix<Complex>? adjoint = _response is null ? null : Invert(_response, what).ConjugateTranspose();
        return columns => adjoint is null ? columns : NarrowMatrix.Inner(adjoint, columns);
    }

    private BeamPower IdealPower(Matrix<Complex> beams) => Spacing is { } spacing ? new LineBeamPower(beams, spacing) : new GeneralBeamPower(beams, this);
}
