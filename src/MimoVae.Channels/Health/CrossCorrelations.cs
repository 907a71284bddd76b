using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace MimoVae.Channels;

/// <summary>The correlations between rows of one length, each scaled to unit power, at the lags from −reach to reach.</summary>
internal sealed class CrossCorrelations
{
    /// <summary>Up to this length, summing each lag is faster than going through the spectra.</summary>
    private const int LongestSummed = 128;

    private readonly int _reach;
    private readonly Complex[][] _rows;
    private readonly Complex[][]? _spectra;
    private readonly Complex[] _correlation;

    public CrossCorrelations(Complex[][] rows, int reach)
    {
        _reach = reach;
        _rows = Array.ConvertAll(rows, AtUnitPower);
        _spectra = rows[0].Length > LongestSummed ? Array.ConvertAll(_rows, PaddedSpectrum) : null;
        _correlation = new Complex[(2 * reach) + 1];
    }

    /// <summary>Σ row[m + lag]·conj(reference[m]) at the index reach + lag. The next call overwrites it.</summary>
    public ReadOnlySpan<Complex> Between(int row, int reference)
    {
        if (_spectra is null)
        {
            SumLags(_rows[row], _rows[reference]);
        }
        else
        {
            MultiplySpectra(_spectra[row], _spectra[reference]);
        }

        return _correlation;
    }

    private static Complex[] AtUnitPower(Complex[] row)
    {
        double power = Series.Inner(row, row).Real / row.Length;
        double scale = power > 0 ? 1 / Math.Sqrt(power) : 0;
        var scaled = new Complex[row.Length];
        for (int m = 0; m < row.Length; m++)
        {
            scaled[m] = scale * row[m];
        }

        return scaled;
    }

    /// <summary>The zeros keep the lags from wrapping round.</summary>
    private Complex[] PaddedSpectrum(Complex[] row)
    {
        var spectrum = new Complex[(row.Length + _reach).CeilingToPowerOfTwo()];
        row.CopyTo(spectrum, 0);
        Fourier.Forward(spectrum, FourierOptions.AsymmetricScaling);
        return spectrum;
    }

    private void SumLags(ReadOnlySpan<Complex> row, ReadOnlySpan<Complex> reference)
    {
        for (int lag = 0; lag <= _reach; lag++)
        {
            _correlation[_reach + lag] = Series.Inner(row[lag..], reference);
            _correlation[_reach - lag] = Series.Inner(row[..^lag], reference[lag..]);
        }
    }

    private void MultiplySpectra(Complex[] spectrum, Complex[] reference)
    {
        var product = new Complex[spectrum.Length];
        for (int f = 0; f < product.Length; f++)
        {
            product[f] = spectrum[f] * Complex.Conjugate(reference[f]);
        }

        // The negative lags come last.
        Fourier.Inverse(product, FourierOptions.AsymmetricScaling);
        product.AsSpan(^_reach..).CopyTo(_correlation);
        product.AsSpan(0, _reach + 1).CopyTo(_correlation.AsSpan(_reach));
    }
}
