using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>Wiener's filter in a <see cref="LmmseBasis"/>, for the power that each capture has.</summary>
internal sealed class LmmseDenoiser(LmmseBasis basis, MapTransform transform) : IDenoiser
{
    /// <summary>A capture is taken to have at least this SNR, which is about what its power can still show.</summary>
    private const double LeastSnr = 0.01;

    private readonly MapGrid _grid = transform.Grid;
    private readonly Kernels _kernels = transform.Kernels.Shared;

    /// <summary>For each block, its pilots as [elements, pilots].</summary>
    private readonly ComplexRows[] _blocks = Array.ConvertAll(
        basis.Blocks, block => new ComplexRows(transform.Grid.Elements, block.Powers.Length));

    public double Denoise(in ComplexRows pilots, in ComplexRows residual)
    {
        double snr = Math.Max(LeastSnr, (transform.Kernels.Energy(pilots) / _grid.Samples) - 1);
        double error = 0;
        _kernels.Multiply(pilots, basis.Elements.Forward, residual);
        for (int block = 0; block < _blocks.Length; block++)
        {
            error += KeepNoise(basis.Blocks[block], snr, residual, _blocks[block]);
        }

        _kernels.Multiply(residual, basis.Elements.Backward, residual);
        return error;
    }

    /// <summary>
    /// Replaces one block of <paramref name="values"/> by its expected noise, and returns the block's error.
    /// </summary>
    private double KeepNoise(LmmseBasis.Axis block, double snr, in ComplexRows values, in ComplexRows transposed)
    {
        ReadOnlySpan<int> teeth = _grid.Comb.Tooth.AsSpan(block.First, block.Powers.Length);
        for (int element = 0; element < _grid.Elements; element++)
        {
            for (int pilot = 0; pilot < teeth.Length; pilot++)
            {
                transposed[element, pilot] = values[teeth[pilot], element];
            }
        }

        _kernels.Multiply(transposed, block.Forward, transposed);
        double error = 0;
        for (int element = 0; element < _grid.Elements; element++)
        {
            for (int pilot = 0; pilot < teeth.Length; pilot++)
            {
                double noiseShare = 1 / (1 + (snr * basis.Elements.Powers[element] * block.Powers[pilot]));
                transposed[element, pilot] *= noiseShare;
                error += 1 - noiseShare;
            }
        }

        _kernels.Multiply(transposed, block.Backward, transposed);
        for (int element = 0; element < _grid.Elements; element++)
        {
            for (int pilot = 0; pilot < teeth.Length; pilot++)
            {
                values[teeth[pilot], element] = transposed[element, pilot];
            }
        }

        return error;
    }
}
