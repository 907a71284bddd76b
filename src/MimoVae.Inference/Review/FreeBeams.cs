using System.Numerics;
using System.Runtime.InteropServices;

namespace MimoVae.Inference;

/// <summary>
/// The grid's beams with nulls on a fit's sources, each scaled to unit norm. They search what lies outside the sources' span.
/// </summary>
internal sealed class FreeBeams(BeamTables tables, int mostSources, Kernels kernels)
{
    private readonly Beamformer _beamformer = new(tables, mostSources, kernels);
    private readonly BeamForms _forms = BeamForms.For(tables, kernels);

    /// <summary>Some vectors steered to every cell: a row for each vector, and a column for each cell.</summary>
    private readonly ComplexRows _steered = new(mostSources, tables.Columns);

    /// <summary>aᴴA·(AᴴA)⁻¹, shaped alike.</summary>
    private readonly ComplexRows _projected = new(mostSources, tables.Columns);

    /// <summary>aᴴA·(AᴴA)⁻¹·Aᴴa: the part of each beam's norm that the nulls take.</summary>
    private readonly FloatRows _nulledNorms = new(1, tables.Columns);
    private readonly FloatRows _powers = new(1, tables.Columns);
    private readonly Spectrum[] _spectra = new Spectrum[mostSources];
    private readonly int _cells = tables.Grid.X.Cells * tables.Grid.Y.Cells;

    /// <summary>Scans a covariance and some vectors, which all lie outside the span. The result holds until the next call.</summary>
    public Spectra Scan(Fit fit, in ComplexRows covariance, in ComplexRows vectors)
    {
        ComplexRows steering = _steered.Take(fit.Moments.Sources);
        ComplexRows projected = _projected.Take(fit.Moments.Sources);
        _beamformer.Steer(fit.Moments.Steering, steering);
        kernels.Combine(steering, fit.LeastSquares.InverseGram, projected);
        kernels.SumOfProducts(projected, steering, _nulledNorms[0]);

        ComplexRows steered = _steered.Take(vectors.Rows);
        _beamformer.Steer(vectors, steered);
        for (int k = 0; k < vectors.Rows; k++)
        {
            kernels.SumOfProducts(steered.Slice(k, 1), steered.Slice(k, 1), _powers[0]);
            _spectra[k] = Describe(_powers[0], _nulledNorms[0]);
        }

        _forms.Compute(covariance, withRamps: false, _powers);
        return new(Describe(_powers[0], _nulledNorms[0]), _spectra.AsSpan(0, vectors.Rows));
    }

    private Spectrum Describe(Span<float> powers, ReadOnlySpan<float> nulledNorms)
    {
        float strongest = kernels.DivideByFreeNorms(powers, tables.Norms, nulledNorms, ResidualScan.LeastFreeShare);
        Vector<float> sums = default;
        Vector<float> squares = default;
        foreach (Vector<float> power in MemoryMarshal.Cast<float, Vector<float>>(powers))
        {
            sums += power;
            squares += power * power;
        }

        float sum = Vector.Sum(sums);
        return new(strongest, _cells * Vector.Sum(squares) / (sum * sum));
    }

    internal readonly ref struct Spectra(Spectrum ofCovariance, ReadOnlySpan<Spectrum> ofVectors)
    {
        public Spectrum OfCovariance { get; } = ofCovariance;

        public ReadOnlySpan<Spectrum> OfVectors { get; } = ofVectors;
    }
}
