using System.Numerics;
using MathNet.Numerics;
using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>
/// Turns a capture's symbols into their principal components, the modes. A channel that stands still or only turns in
/// phase lies in one mode, with the SNR of all symbols together; one that moves needs a few. The noise stays white, so
/// each mode is estimated like a single symbol. An instance belongs to one thread.
/// </summary>
internal sealed class SymbolModes(PilotComb comb, int elements)
{
    /// <summary>A mode counts if it is this much stronger than the strongest that noise alone would give.</summary>
    private const double Margin = 1.05;

    private readonly SmallMatrix _covariance = new(OfdmCapture.MostSymbols);
    private readonly SmallMatrix _vectors = new(OfdmCapture.MostSymbols);
    private readonly int[] _order = new int[OfdmCapture.MostSymbols];
    private readonly double[] _negatedPowers = new double[OfdmCapture.MostSymbols];
    private readonly int _symbolLength = elements * comb.Grid.Subcarriers;

    /// <summary>The number of symbols, and so of modes. Mode 0 is the strongest.</summary>
    public int Count { get; private set; }

    /// <summary>Finds the modes of samples whose pilots have this mean power.</summary>
    public void Find(ReadOnlySpan<Complex32> samples, double power)
    {
        Count = samples.Length / _symbolLength;
        _covariance.Reshape(Count, Count);
        for (int row = 0; row < Count; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                _covariance[row, column] = Count == 1 ? 1 : Correlation(samples, row, column) / power;
                _covariance[column, row] = Complex.Conjugate(_covariance[row, column]);
            }
        }

        Decompositions.Diagonalise(_covariance, _vectors);
        for (int mode = 0; mode < Count; mode++)
        {
            _order[mode] = mode;
            _negatedPowers[mode] = -_covariance.Diagonal(mode) * power;
        }

        _negatedPowers.AsSpan(0, Count).Sort(_order.AsSpan(0, Count));
    }

    /// <summary>A mode's mean power on a pilot, noise included.</summary>
    public double Power(int mode) => Math.Max(0, -_negatedPowers[mode]);

    /// <summary>The mean power of all modes but the first, which the noise variance cannot exceed.</summary>
    public double PowerBesideFirst()
    {
        double sum = 0;
        for (int mode = 1; mode < Count; mode++)
        {
            sum += Power(mode);
        }

        return Count == 1 ? double.PositiveInfinity : sum / (Count - 1);
    }

    /// <summary>
    /// Whether a mode holds more than noise, by the upper edge of the Marchenko–Pastur law. The first always counts.
    /// </summary>
    public bool HasChannel(int mode, double noiseVariance)
    {
        double edge = 1 + Math.Sqrt((double)Count / (elements * comb.Pilots));
        return mode == 0 || Power(mode) > Margin * edge * edge * noiseVariance;
    }

    /// <summary>How much of a mode a symbol holds.</summary>
    public Complex Weight(int symbol, int mode) => _vectors[symbol, _order[mode]];

    /// <summary>Writes a mode's pilots, times a scale and each pilot's turn, to a matrix [teeth, elements].</summary>
    public void Load(ReadOnlySpan<Complex32> samples, int mode, double scale, in ComplexRows pilots)
    {
        pilots.Clear();
        ReadOnlySpan<int> subcarriers = comb.Grid.PilotSpan;
        int stride = comb.Grid.Subcarriers;
        for (int symbol = 0; symbol < Count; symbol++)
        {
            Complex weight = scale * Complex.Conjugate(Weight(symbol, mode));
            for (int pilot = 0; pilot < subcarriers.Length; pilot++)
            {
                Complex factor = weight * comb.Turns[pilot];
                Span<float> real = pilots.Real(comb.Tooth[pilot]);
                Span<float> imaginary = pilots.Imaginary(comb.Tooth[pilot]);
                int index = (symbol * _symbolLength) + subcarriers[pilot];
                for (int element = 0; element < elements; element++, index += stride)
                {
                    Complex value = factor * samples[index].ToComplex();
                    real[element] += (float)value.Real;
                    imaginary[element] += (float)value.Imaginary;
                }
            }
        }
    }

    /// <summary>
    /// Adds factor · a mode's value on one subcarrier, a vector over the elements, to every symbol of a channel.
    /// </summary>
    public void Add(in ComplexRows vector, Complex factor, int mode, int subcarrier, Span<Complex32> channel)
    {
        ReadOnlySpan<float> real = vector.Real(0);
        ReadOnlySpan<float> imaginary = vector.Imaginary(0);
        int stride = comb.Grid.Subcarriers;
        for (int symbol = 0; symbol < Count; symbol++)
        {
            Complex weight = factor * Weight(symbol, mode);
            int index = (symbol * _symbolLength) + subcarrier;
            for (int element = 0; element < elements; element++, index += stride)
            {
                Complex value = weight * new Complex(real[element], imaginary[element]);
                channel[index] += new Complex32((float)value.Real, (float)value.Imaginary);
            }
        }
    }

    /// <summary>The mean over the pilots of one symbol times the conjugate of another.</summary>
    private Complex Correlation(ReadOnlySpan<Complex32> samples, int symbol, int other)
    {
        ReadOnlySpan<Complex32> left = samples.Slice(symbol * _symbolLength, _symbolLength);
        ReadOnlySpan<Complex32> right = samples.Slice(other * _symbolLength, _symbolLength);
        Complex sum = Complex.Zero;
        for (int start = 0; start < _symbolLength; start += comb.Grid.Subcarriers)
        {
            foreach (int subcarrier in comb.Grid.PilotSpan)
            {
                sum += left[start + subcarrier].ToComplex() * Complex.Conjugate(right[start + subcarrier].ToComplex());
            }
        }

        return sum / (elements * comb.Pilots);
    }
}
