namespace MimoVae.Subspace;

/// <summary>
/// All the eigenvalues of a Hermitian matrix, and as many of its eigenvectors as are asked for. Beyond the reduction to a
/// tridiagonal matrix, the values take O(N²) steps, and so does each vector.
/// </summary>
internal readonly struct HermitianEigen
{
    private readonly Tridiagonalisation _reduction;
    private readonly ArraySegment<double> _values;

    /// <param name="matrix">A positive semi-definite matrix at any scale, which is left as it is.</param>
    public HermitianEigen(PackedMatrix matrix)
    {
        double trace = matrix.Trace();
        _reduction = new Tridiagonalisation(matrix.Scaled(trace > 0 ? 1 / trace : 0));
        _values = TridiagonalEigenvalues.Of(_reduction.Diagonal, _reduction.OffDiagonal);
    }

    /// <summary>The eigenvalues over the trace, falling.</summary>
    public ReadOnlySpan<double> Values => _values;

    /// <summary>The eigenvectors of the largest eigenvalues, as orthonormal columns.</summary>
    public PackedMatrix Vectors(int count)
    {
        PackedMatrix vectors = InverseIteration.Vectors(_reduction.Diagonal, _reduction.OffDiagonal, Values[..count]);
        _reduction.TransformBack(vectors);
        return vectors;
    }
}
