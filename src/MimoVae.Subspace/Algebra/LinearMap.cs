using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Subspace;

/// <summary>A fixed square matrix T, such as a calibration. A diagonal one takes N steps for each column, and not N².</summary>
internal sealed class LinearMap
{
    /// <summary>T, or its diagonal as one column.</summary>
    private readonly PackedMatrix _entries;

    private LinearMap(Matrix<Complex> matrix)
    {
        IsDiagonal = matrix.EnumerateIndexed(Zeros.AllowSkip).All(entry => entry.Item1 == entry.Item2 || entry.Item3 == 0);
        _entries = PackedMatrix.Of(IsDiagonal ? matrix.Diagonal().ToColumnMatrix() : matrix);
    }

    public bool IsDiagonal { get; }

    /// <summary>Null stands for the identity, here and in the result.</summary>
    public static LinearMap? Of(Matrix<Complex>? matrix) => matrix is null ? null : new(matrix);

    /// <summary>T·X.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public PackedMatrix Apply(PackedMatrix columns)
    {
        if (!IsDiagonal)
        {
            return _entries.Times(columns);
        }

        PackedMatrix product = PackedMatrix.Zeros(columns.Rows, columns.Columns);
        ReadOnlySpan<Pack> diagonal = _entries.Packs;
        for (int j = 0; j < columns.Columns; j++)
        {
            ReadOnlySpan<Pack> source = columns.Column(j);
            Span<Pack> target = product.Column(j);
            for (int i = 0; i < target.Length; i++)
            {
                target[i] = diagonal[i] * source[i];
            }
        }

        return product;
    }

    /// <summary>T·R·Tᴴ: the covariance of T·x, where R is that of x.</summary>
    public PackedMatrix ApplyToCovariance(PackedMatrix covariance)
    {
        PackedMatrix result = Apply(Apply(covariance).Adjoint());
        result.MirrorLowerTriangle();
        return result;
    }
}
