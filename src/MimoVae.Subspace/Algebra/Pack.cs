using System.Numerics;
using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;
using Lanes = System.Numerics.Vector<double>;

namespace MimoVae.Subspace;

/// <summary>As many complex numbers as a SIMD vector holds doubles: their real parts, and then their imaginary parts.</summary>
/// <remarks>
/// Code that works on packs is many times slower until it is inlined. The loops over them therefore ask for full
/// optimisation from their first call, and do not wait for the runtime to find them hot.
/// </remarks>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct Pack(Lanes real, Lanes imaginary)
{
    public readonly Lanes Real = real;
    public readonly Lanes Imaginary = imaginary;

    /// <summary>The complex numbers in one pack.</summary>
    public static int Width => Lanes.Count;

    public Lanes SquaredMagnitude
    {
        [MethodImpl(AggressiveInlining)]
        get => Vector.MultiplyAddEstimate(Real, Real, Imaginary * Imaginary);
    }

    public Pack Conjugate
    {
        [MethodImpl(AggressiveInlining)]
        get => new(Real, -Imaginary);
    }

    /// <summary>The packs that hold this many numbers.</summary>
    [MethodImpl(AggressiveInlining)]
    public static int CountFor(int numbers) => (int)((uint)(numbers + Width - 1) / (uint)Width);

    /// <summary>The same number in every lane.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Pack Of(Complex value) => new(new Lanes(value.Real), new Lanes(value.Imaginary));

    [MethodImpl(AggressiveInlining)]
    public static Pack operator +(Pack left, Pack right) => new(left.Real + right.Real, left.Imaginary + right.Imaginary);

    [MethodImpl(AggressiveInlining)]
    public static Pack operator -(Pack left, Pack right) => new(left.Real - right.Real, left.Imaginary - right.Imaginary);

    [MethodImpl(AggressiveInlining)]
    public static Pack operator *(Pack left, Lanes right) => new(left.Real * right, left.Imaginary * right);

    [MethodImpl(AggressiveInlining)]
    public static Pack operator *(Pack left, Pack right) => new(
        Vector.MultiplyAddEstimate(-left.Imaginary, right.Imaginary, left.Real * right.Real),
        Vector.MultiplyAddEstimate(left.Imaginary, right.Real, left.Real * right.Imaginary));

    /// <summary>this + a·b.</summary>
    [MethodImpl(AggressiveInlining)]
    public Pack Plus(Pack a, Pack b) => new(
        Vector.MultiplyAddEstimate(-a.Imaginary, b.Imaginary, Vector.MultiplyAddEstimate(a.Real, b.Real, Real)),
        Vector.MultiplyAddEstimate(a.Imaginary, b.Real, Vector.MultiplyAddEstimate(a.Real, b.Imaginary, Imaginary)));

    /// <summary>this + a*·b, where a* is the conjugate of a.</summary>
    [MethodImpl(AggressiveInlining)]
    public Pack PlusConjugate(Pack a, Pack b) => new(
        Vector.MultiplyAddEstimate(a.Imaginary, b.Imaginary, Vector.MultiplyAddEstimate(a.Real, b.Real, Real)),
        Vector.MultiplyAddEstimate(a.Imaginary, -b.Real, Vector.MultiplyAddEstimate(a.Real, b.Imaginary, Imaginary)));

    [MethodImpl(AggressiveInlining)]
    public Complex Sum() => new(Vector.Sum(Real), Vector.Sum(Imaginary));
}
