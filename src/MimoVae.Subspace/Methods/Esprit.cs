using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>The eigenvalues of the Ψ that shifts the signal subspace by one element: E₁·Ψ ≈ E₂.</summary>
internal sealed class Esprit : ClassicalEstimator
{
    /// <summary>A source's eigenvalue lies near the unit circle.</summary>
    private const double SmallestMagnitude = 1e-3;

    private readonly bool _totalLeastSquares;
    private readonly double[] _rowWeights;
    private readonly LinearMap? _idealiser;

    public Esprit(Settings settings, bool totalLeastSquares, bool weightRows)
        : base(settings)
    {
        settings.RequireUniformLine("ESPRIT");
        int rows = Manifold.Elements - 1;
        _totalLeastSquares = totalLeastSquares;
        _idealiser = Manifold.Idealiser("ESPRIT");

        // A parabola is the best weighting of phase differences for one source (Kay, 1989).
        _rowWeights = [.. Enumerable.Range(0, rows).Select(n => weightRows ? Math.Sqrt((n + 1.0) * (rows - n)) / rows : 1)];
    }

    private protected override List<Direction> Locate(SampleCovariance covariance, int users)
    {
        PackedMatrix signal = covariance.SignalSubspace(users);
        var found = new List<Direction>(signal.Columns);
        if (signal.Columns == 0)
        {
            return found;
        }

        PackedMatrix shift = Shift(_idealiser?.Apply(signal) ?? signal);
        if (!double.IsFinite(shift.Energy))
        {
            return found;
        }

        foreach (Complex value in ShiftedQr.Eigenvalues(shift))
        {
            // An eigenvalue of zero has no phase, and a phase beyond the margin of ±90° belongs to no direction.
            double ux = Region.Unwrap(value);
            bool hasPhase = value.Magnitude is > SmallestMagnitude and < 1 / SmallestMagnitude;
            if (hasPhase && Math.Abs(ux) <= 1 + (SearchRegion.MarginInBeams * Region.BeamX))
            {
                found.Add(Region.Excess(ux, 0) <= 1 ? Region.Clamp(ux, 0) : Direction.FromCosines(Math.Clamp(ux, -1, 1)));
            }
        }

        return found;
    }

    /// <summary>Ψ = (E₁ᴴ·E₁)⁻¹·E₁ᴴ·E₂.</summary>
    private static PackedMatrix LeastSquares(PackedMatrix first, PackedMatrix second)
    {
        Matrix<Complex> inverse = NarrowMatrix.PseudoInverse(first.Inner(first).ToMatrix(), out _);
        return PackedMatrix.Of(inverse).Times(first.Inner(second));
    }

    /// <summary>Ψ = −V₁·V₂⁻¹, where the K orthonormal columns [V₁; V₂] come nearest to E₁·V₁ + E₂·V₂ = 0.</summary>
    private static PackedMatrix TotalLeastSquares(PackedMatrix first, PackedMatrix second)
    {
        int k = first.Columns;
        PackedMatrix both = PackedMatrix.Zeros(first.Rows, 2 * k);
        first.Packs.CopyTo(both.Packs);
        second.Packs.CopyTo(both.Packs[first.Packs.Length..]);

        // They are the eigenvectors of the K smallest eigenvalues, which come last. If the next one ties with them, as it
        // does for isolated samples, the choice is arbitrary and could invent a user.
        var eigen = new HermitianEigen(both.Inner(both));
        if (eigen.Values[k - 1] - eigen.Values[k] < SampleCovariance.RoundingFloor)
        {
            return LeastSquares(first, second);
        }

        Matrix<Complex> vectors = eigen.Vectors(2 * k).ToMatrix();
        return PackedMatrix.Of(-vectors.SubMatrix(0, k, k, k)).Times(PackedMatrix.Of(vectors.SubMatrix(k, k, k, k).Inverse()));
    }

    private PackedMatrix Shift(PackedMatrix signal)
    {
        // E₁ is the subspace without its last row, and E₂ is it without its first.
        PackedMatrix first = WeightedRows(signal, start: 0);
        PackedMatrix second = WeightedRows(signal, start: 1);
        return _totalLeastSquares ? TotalLeastSquares(first, second) : LeastSquares(first, second);
    }

    private PackedMatrix WeightedRows(PackedMatrix signal, int start)
    {
        PackedMatrix rows = PackedMatrix.Zeros(_rowWeights.Length, signal.Columns);
        for (int k = 0; k < signal.Columns; k++)
        {
            ReadOnlySpan<Pack> source = signal.Column(k);
            Span<Pack> target = rows.Column(k);
            for (int n = 0; n < _rowWeights.Length; n++)
            {
                target.Set(n, _rowWeights[n] * source.At(start + n));
            }
        }

        return rows;
    }
}
