using System.Numerics;
using System.Runtime.CompilerServices;

namespace MimoVae.Subspace;

/// <summary>
/// A = Q·T·Qᴴ for a Hermitian A of about unit size, with T real and tridiagonal. Q is a product of Householder reflections
/// Hₖ = I − τₖ·vₖ·vₖᴴ. From the last column to the second, Hₖ clears column k above its neighbour of the diagonal.
/// </summary>
internal readonly struct Tridiagonalisation
{
    /// <summary>A column with less energy than this is clear already, and dividing by it could overflow.</summary>
    private const double NegligibleEnergy = 1e-60;

    /// <summary>Column k holds vₖ in its first k rows.</summary>
    private readonly PackedMatrix _reflectors;

    /// <summary>τ, as one column.</summary>
    private readonly PackedMatrix _factors;

    /// <param name="matrix">A, which is overwritten.</param>
    public Tridiagonalisation(PackedMatrix matrix)
    {
        int size = matrix.Rows;
        _reflectors = matrix;
        _factors = PackedMatrix.Zeros(size, 1);
        Diagonal = Scratch.Take(size);
        OffDiagonal = Scratch.Take(size - 1);
        Span<double> diagonal = Diagonal;
        Span<double> offDiagonal = OffDiagonal;
        Span<Pack> work = Scratch.Take<Pack>(matrix.Height);
        for (int k = size - 1; k > 0; k--)
        {
            diagonal[k] = matrix[k, k].Real;
            offDiagonal[k - 1] = ClearColumn(k, work);
        }

        diagonal[0] = matrix[0, 0].Real;
    }

    public ArraySegment<double> Diagonal { get; }

    /// <summary>Entry i links the rows i and i + 1 of T.</summary>
    public ArraySegment<double> OffDiagonal { get; }

    /// <summary>Multiplies columns by Q, which turns eigenvectors of T into those of A.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void TransformBack(PackedMatrix vectors)
    {
        Span<Pack> all = vectors.Packs;
        for (int k = 1; k < _reflectors.Rows; k++)
        {
            ReadOnlySpan<Pack> v = Reflector(k);
            Complex factor = -_factors[k, 0];
            for (int j = 0; j < vectors.Columns; j++)
            {
                Span<Pack> x = all.Slice(j * vectors.Height, v.Length);
                x.Add(factor * v.Dot(x), v);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Pack> Reflector(int k) => _reflectors.Column(k)[..Pack.CountFor(k)];

    /// <summary>Finds Hₖ and applies it. Returns β, the one real entry that is left of the column above the diagonal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double ClearColumn(int k, Span<Pack> work)
    {
        Span<Pack> v = Reflector(k);
        for (int row = k; row < v.Length * Pack.Width; row++)
        {
            v.Set(row, Complex.Zero);
        }

        double energy = v.Energy();
        if (energy < NegligibleEnergy)
        {
            return 0;
        }

        // v is the column less β in its last place. The sign of β keeps that difference from cancelling.
        Complex last = v.At(k - 1);
        double beta = -Math.CopySign(Math.Sqrt(energy), last.Real);
        Complex pivot = last - beta;
        v.Set(k - 1, pivot);
        Complex tau = pivot * (-1 / (beta * ((pivot.Real * pivot.Real) + (pivot.Imaginary * pivot.Imaginary))));
        _factors[k, 0] = tau;
        Reflect(k, v, tau, work[..v.Length]);
        return beta;
    }

    /// <summary>Replaces the leading k×k block B with Hᴴ·B·H = B + v·wᴴ + w·vᴴ, where w = ½·|τ|²·(vᴴ·B·v)·v − τ·B·v.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Reflect(int k, ReadOnlySpan<Pack> v, Complex tau, Span<Pack> w)
    {
        w.Clear();
        _reflectors.AddColumns(v, k, w);
        double share = ((tau.Real * tau.Real) + (tau.Imaginary * tau.Imaginary)) * v.Dot(w).Real / 2;
        Pack ofProduct = Pack.Of(-tau);
        for (int i = 0; i < w.Length; i++)
        {
            w[i] = (v[i] * new Vector<double>(share)).Plus(ofProduct, w[i]);
        }

        AddOuterProducts(k, v, w);
    }

    /// <summary>The block's last pack may reach into finished rows. They change too, and nothing reads them again.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddOuterProducts(int k, ReadOnlySpan<Pack> v, ReadOnlySpan<Pack> w)
    {
        Span<Pack> all = _reflectors.Packs;
        int height = _reflectors.Height;
        w = w[..v.Length];

        // Two columns share each load of v and w. If k is odd the last pair takes in column k, whose factors are set to zero.
        for (int j = 0; j < k; j += 2)
        {
            bool isPair = j + 1 < k;
            Span<Pack> left = all.Slice(j * height, v.Length);
            Span<Pack> right = all.Slice((j + 1) * height, v.Length);
            Pack leftV = Pack.Of(v.At(j));
            Pack leftW = Pack.Of(w.At(j));
            Pack rightV = Pack.Of(isPair ? v.At(j + 1) : default);
            Pack rightW = Pack.Of(isPair ? w.At(j + 1) : default);
            for (int i = 0; i < v.Length; i++)
            {
                Pack x = v[i];
                Pack y = w[i];
                left[i] = left[i].PlusConjugate(leftW, x).PlusConjugate(leftV, y);
                right[i] = right[i].PlusConjugate(rightW, x).PlusConjugate(rightV, y);
            }
        }
    }
}
