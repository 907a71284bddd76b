using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels;

/// <summary>
/// The definition of the noise: CN(0, σ²·Q) in each snapshot. The level σ² belongs to a capture, and the shape Q, which
/// has a determinant of 1, to the receiver. With Q = L·Lᴴ, everything after multiplying by L⁻¹ may take the noise as white.
/// </summary>
internal sealed class NoiseShape
{
    private readonly Matrix<Complex>? _root;

    private NoiseShape(Matrix<Complex>? root)
    {
        _root = root;
        Whitener = root?.Inverse();
    }

    /// <summary>Q = I: the same noise at every element, and none of it shared.</summary>
    public static NoiseShape White { get; } = new(root: null);

    /// <summary>L⁻¹, N×N; null for white noise.</summary>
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
    public Matrix<Complex> Covariance(int elements, double variance) => _root is null
        ? Matrix<Complex>.Build.DenseDiagonal(elements, variance)
        : _root.ConjugateTransposeAndMultiply(_root) * variance;

    /// <summary>Turns white noise, with a row for each element, into noise of this shape.</summary>
    public IEnumerable<Complex[]> Colour(IEnumerable<Complex[]> white) =>
        _root is null ? white : (_root * Matrix<Complex>.Build.DenseOfRowArrays(white)).ToRowArrays();

    public Capture Whiten(Capture capture) => Whitener is null ? capture : Capture.FromMatrix(Whitener * capture.ToMatrix());

    public ArrayResponse Whiten(ArrayResponse response) => Whitener is null ? response : new ReceiverResponse(response, Whitener);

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
