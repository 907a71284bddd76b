using MathNet.Numerics;
using MimoVae.Ofdm;

namespace MimoVae.Evaluation;

/// <summary>How captures lie in a file: its axes, and which of the grid's subcarriers it holds.</summary>
/// <param name="Layout">The axes.</param>
/// <param name="Grid">The grid.</param>
/// <param name="Subcarriers">The subcarrier at each place of the file's subcarrier axis.</param>
/// <param name="IsConjugated">Whether the file has the opposite sign convention.</param>
internal sealed record OfdmFileShape(OfdmLayout Layout, OfdmGrid Grid, int[] Subcarriers, bool IsConjugated = false)
{
    public int Captures => (int)Layout.Length(OfdmAxis.Capture);

    public int Elements => (int)Layout.Length(OfdmAxis.Element);

    public int Symbols => (int)Layout.Length(OfdmAxis.Symbol);

    /// <summary>The floats that one capture takes in the file.</summary>
    public int FloatsPerCapture => 2 * Symbols * Elements * Subcarriers.Length;

    /// <summary>The shape of a new file in the default layout, with every subcarrier.</summary>
    public static OfdmFileShape Usual(int captures, int elements, OfdmGrid grid, int symbols) =>
        new(
            OfdmLayout.Usual(captures, elements, grid.Subcarriers, symbols),
            grid,
            [.. Enumerable.Range(0, grid.Subcarriers)]);

    /// <summary>Takes one capture out of a block of the file's numbers.</summary>
    /// <param name="block">The numbers.</param>
    /// <param name="blockLayout">Their axes, the last varying fastest.</param>
    /// <param name="capture">The capture's place in the block.</param>
    public OfdmCapture Extract(float[] block, OfdmLayout blockLayout, int capture)
    {
        var samples = new Complex32[Symbols * Elements * Grid.Subcarriers];
        int toImaginary = blockLayout.Stride(OfdmAxis.Iq);
        float sign = IsConjugated ? -1 : 1;
        foreach ((int sample, int real) in Places(blockLayout, capture))
        {
            samples[sample] = new Complex32(block[real], sign * block[real + toImaginary]);
        }

        return new OfdmCapture(samples, Grid, Elements);
    }

    /// <summary>The reverse of <see cref="Extract"/>. A missing capture becomes NaN.</summary>
    public void Insert(OfdmCapture? source, float[] block, OfdmLayout blockLayout, int capture)
    {
        int toImaginary = blockLayout.Stride(OfdmAxis.Iq);
        float sign = IsConjugated ? -1 : 1;
        foreach ((int sample, int real) in Places(blockLayout, capture))
        {
            Complex32 value = source is null ? Complex32.NaN : source.Samples[sample];
            block[real] = value.Real;
            block[real + toImaginary] = sign * value.Imaginary;
        }
    }

    /// <summary>Each sample's place in a capture, and the place of its real part in a block.</summary>
    private IEnumerable<(int Sample, int Real)> Places(OfdmLayout blockLayout, int capture)
    {
        int start = capture * blockLayout.Stride(OfdmAxis.Capture);
        int symbolStride = blockLayout.Stride(OfdmAxis.Symbol);
        int elementStride = blockLayout.Stride(OfdmAxis.Element);
        int subcarrierStride = blockLayout.Stride(OfdmAxis.Subcarrier);
        int elements = Elements;
        for (int row = 0; row < Symbols * elements; row++)
        {
            int rowStart = start + (row / elements * symbolStride) + (row % elements * elementStride);
            for (int place = 0; place < Subcarriers.Length; place++)
            {
                yield return ((row * Grid.Subcarriers) + Subcarriers[place], rowStart + (place * subcarrierStride));
            }
        }
    }
}
