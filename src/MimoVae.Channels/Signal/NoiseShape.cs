using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Channels;

/// <summary>
/// The definition of the noise: CN(0, σ²·Q) in each snapshot. The level σ² belongs to a capture, and the shape Q, which
/// has a determinant of 1, to the receiver. With Q = L·Lᴴ, everything after multiplying by L⁻¹ may take the noise as white.
/// </summary>
internal sealed class NoiseShape
{
    private NoiseShape(Matrix<Complex>? root)
    {
        Root = root;
        Whitener = root?.Inverse().LowerTriangle();
    }

    /// <summary>Q = I: the same noise at every element, and none of it shared.</summary>
    public static NoiseShape White { get; } = new(root: null);

    /// <summary>L, N×N; null for white noise.</summary>
    public Matrix<Complex>? Root { get; }

    /// <summary>L⁻¹, N×N and lower triangular; null for white noise.</summary>
    public Matrix<Complex>? Whitener { get; }

    /// <summary>The shape of a positive definite covariance of any scale.</summary>
    public static NoiseShape Of(Matrix<Complex> covariance)
    {
        (Matrix<Complex> hermitian, _) = GivenCovariance.Normalise(covariance, snapshots: 1, elements: null);
        Matrix<Complex> root = RootOf(hermitian);
        double meanLogarithm = root.Diagonal().Average(pivot => Math.Log(pivot.Real));
        return new(root / Math.Exp(meanLogarithm));
    }

    /// <summary>σ²·Q, N×N.</summary>
    public Matrix<Complex> Covariance(int elements, double variance) => Root is null
        ? Matrix<Complex>.Build.DenseDiagonal(elements, variance)
        : Root.ConjugateTransposeAndMultiply(Root) * variance;

    /// <summary>Q⁻¹, N×N.</summary>
    public Matrix<Complex> Precision(int elements) =>
        Whitener?.ConjugateTransposeThisAndMultiply(Whitener) ?? Matrix<Complex>.Build.DenseIdentity(elements);

    /// <summary>Turns white noise, with a row for each element, into noise of this shape.</summary>
    public IEnumerable<Complex[]> Colour(IEnumerable<Complex[]> white) =>
        Root is null ? white : (Root * Matrix<Complex>.Build.DenseOfRowArrays(white)).ToRowArrays();

    public Capture Whiten(Capture capture) => Whitener is null ? capture : Capture.FromMatrix(Whitener * capture.ToMatrix());

    public ComplexVector Whiten(ComplexVector vector) => Whitener is null ? vector : Whitener * vector;

    /// <summary>A receiver's matrix and the whitener become one, which saves a product for each steering vector.</summary>
    public ArrayResponse Whiten(ArrayResponse response)
    {
        if (Whitener is null)
        {
            return response;
        }

        return response is ReceiverResponse receiver
            ? new ReceiverResponse(receiver.Antennas, Whitener * receiver.Matrix)
            : new ReceiverResponse(response, Whitener);
    }

    private static Matrix<Complex> RootOf(Matrix<Complex> covariance)
    {
        try
        {
            return covariance.Cholesky().Factor;
        }
        catch (ArgumentException failure)
        {
            throw new ArgumentException(
                "The noise covariance must be positive definite. Give every element some noise of its own.", nameof(covariance), failure);
        }
    }
}
