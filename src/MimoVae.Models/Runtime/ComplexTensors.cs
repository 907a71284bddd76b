using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>
/// The complex operations that TorchSharp lacks. None uses view_as_real, whose gradient fails on axes of length 1.
/// </summary>
internal static class ComplexTensors
{
    /// <summary>Re tr(AᴴB) for each capture: [batch, …] twice to [batch].</summary>
    public static Tensor RealInner(this Tensor left, Tensor right) => (left.conj() * right).flatten(1).sum(1).real;

    /// <summary>‖A‖² for each capture: [batch, …] to [batch].</summary>
    public static Tensor SquaredNorm(this Tensor values) => values.RealInner(values);

    /// <summary>
    /// The real and imaginary parts as two image channels: [batch, rows, columns] to [batch, 2, rows, columns].
    /// </summary>
    public static Tensor AsImage(this Tensor values) => stack([values.real, values.imag], 1);

    /// <summary>
    /// Unpacks K² reals into a Cholesky factor, [..., K, K] both: real parts lie below the diagonal, their imaginary parts
    /// mirrored above it, and the diagonal holds logarithms.
    /// </summary>
    public static Tensor AsCholeskyFactor(this Tensor packed) =>
        complex(packed.tril(-1).Plus(packed.diagonal(0, -2, -1).exp().diag_embed()), packed.transpose(-2, -1).tril(-1));
}
