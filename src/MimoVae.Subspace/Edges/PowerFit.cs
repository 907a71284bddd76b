using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>How much of a covariance R, of unit trace, sets of directions explain by least squares.</summary>
internal sealed class PowerFit
{
    /// <summary>Room for sources beyond the users, such as one outside the sector.</summary>
    private const int SpareComponents = 2;

    private readonly Manifold _manifold;
    private readonly int _snapshots;

    // R ≈ F·Fᴴ + floor·I, with F of N × a few columns.
    private readonly Matrix<Complex> _factor;
    private readonly double _floor;

    public PowerFit(SampleCovariance covariance, Manifold manifold, int users)
    {
        _manifold = manifold;
        _snapshots = covariance.Snapshots;
        _factor = covariance.StrongPart(users + SpareComponents);
        _floor = Math.Max(0, 1 - GramMatrix.Trace(_factor)) / covariance.Size;
    }

    /// <summary>The source whose removal loses least: the least ‖row k of A⁺·F‖² / (AᴴA)⁻¹ₖₖ.</summary>
    public int Weakest(Coordinates[] sources)
    {
        if (sources.Length == 1)
        {
            return 0;
        }

        Matrix<Complex> steering = _manifold.Steering(sources);
        Matrix<Complex> inverse = NarrowMatrix.PseudoInverse(NarrowMatrix.Inner(steering, steering), out _);
        Matrix<Complex> gains = NarrowMatrix.Inner(inverse, NarrowMatrix.Inner(steering, _factor));
        return Enumerable.Range(0, sources.Length).MinBy(k => Math.Pow(gains.Row(k).L2Norm(), 2) / inverse.At(k, k).Real);
    }

    /// <summary>One more source beside these, which hold still.</summary>
    public FreeUser Beside(Coordinates[] others)
    {
        if (others.Length == 0)
        {
            return new FreeUser(_manifold, _factor, taken: null, _floor, leftOver: 1, _snapshots);
        }

        // Q, N × K, spans the others, and F − Q·Qᴴ·F is what they leave.
        Matrix<Complex> basis = Orthonormalise(_manifold.Steering(others));
        Matrix<Complex> within = NarrowMatrix.Inner(basis, _factor);
        Matrix<Complex> rest = _factor - NarrowMatrix.Inner(basis.ConjugateTranspose(), within);
        double leftOver = 1 - GramMatrix.Trace(within) - (others.Length * _floor);
        return new FreeUser(_manifold, rest, basis, _floor, leftOver, _snapshots);
    }

    /// <summary>Gram–Schmidt, in which a column that repeats an earlier one becomes zeros. Math.NET's throws on one.</summary>
    private static Matrix<Complex> Orthonormalise(Matrix<Complex> matrix)
    {
        const double RoundingShare = 1e-9;
        var columns = matrix.EnumerateColumns().ToArray();
        for (int k = 0; k < columns.Length; k++)
        {
            double length = columns[k].L2Norm();
            foreach (var earlier in columns[..k])
            {
                columns[k] -= earlier * earlier.ConjugateDotProduct(columns[k]);
            }

            double left = columns[k].L2Norm();
            columns[k] *= left > RoundingShare * length ? 1 / left : 0;
        }

        return Matrix<Complex>.Build.DenseOfColumnVectors(columns);
    }
}
