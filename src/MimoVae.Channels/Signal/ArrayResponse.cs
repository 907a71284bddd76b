using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels;

/// <summary>
/// The definition of an array's response a(u) to a source, in double precision. The estimator's SIMD form and the
/// decoder's tensor form are tested against it. Implementations are immutable, and finite beyond the horizon too.
/// </summary>
internal abstract class ArrayResponse(int elements, DirectionSpace space)
{
    public int Elements { get; } = elements;

    public DirectionSpace Space { get; } = space;

    /// <summary>A, N×K: a column for each source.</summary>
    public abstract Matrix<Complex> Steering(IReadOnlyList<Coordinates> sources);

    /// <summary>D, N×P: the derivative ∂a/∂u along each parameter, in the order of <see cref="ParameterLayout"/>.</summary>
    public abstract Matrix<Complex> Slopes(IReadOnlyList<Coordinates> sources);
}
