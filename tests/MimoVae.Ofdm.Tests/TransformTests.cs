using System.Numerics;
using MimoVae.Channels;
using MimoVae.Inference;

namespace MimoVae.Ofdm.Tests;

public sealed class TransformTests
{
    [Test]
    public void The_FFT_equals_the_plain_sum(
        [Values(128, 256, 512)] int width, [Values(8, 12, 16, 24, 32, 96, 128)] int length, [Values] bool inverse)
    {
        var plan = new FftPlan(length);
        ComplexRows source = Noise(length - 3, 19, seed: 1);
        var result = new ComplexRows(length - 1, 19);

        MapKernels.Create(width, 19, length).Fft(plan, source, result, inverse);

        Assert.That(plan.Length, Is.EqualTo(length));
        for (int row = 0; row < result.Rows; row++)
        {
            for (int column = 0; column < 19; column++)
            {
                Complex sum = Complex.Zero;
                for (int k = 0; k < source.Rows; k++)
                {
                    sum += source[k, column] * Complex.FromPolarCoordinates(
                        1, (inverse ? 1 : -1) * Math.Tau * k * row / length);
                }

                Assert.That((result[row, column] - sum).Magnitude, Is.LessThan(2e-5));
            }
        }
    }

    [TestCase(32, 1, 0.5, 64)]
    [TestCase(5, 1, 0.3, 45)]
    [TestCase(4, 3, 0.7, 20)]
    public void The_decoder_undoes_the_analysis_for_an_even_array(
        int columns, int rows, double spacing, int subcarriers)
    {
        var grid = new MapGrid(
            AntennaArray.Rectangular(columns, rows, spacing), new PilotComb(new OfdmGrid(subcarriers, 30e3)));
        MapTransform transform = new PilotLoader(grid, Kernels.BestWidth).Transform;
        ComplexRows pilots = Noise(subcarriers, columns * rows, seed: 2);
        ComplexRows map = grid.NewMap();
        ComplexRows residual = grid.NewPilots();

        transform.Analyse(pilots, new Weighting(grid), map);
        transform.Explain(pilots, map, residual);

        Assert.That(transform.Kernels.Energy(residual) / transform.Kernels.Energy(pilots), Is.LessThan(1e-11));
    }

    [Test]
    public void Folding_and_unfolding_restore_a_map()
    {
        var grid = new MapGrid(AntennaArray.Rectangular(3, 3), new PilotComb(new OfdmGrid(12, 30e3)));
        var kernels = MapKernels.Create(width: 128, grid.Columns, grid.Delays);
        var layout = new CellLayout(grid);
        float[] map =
        [
            .. Enumerable.Range(0, grid.Entries)
                .Select(entry => entry % grid.Columns < grid.Beams.Beams ? entry + 1f : 0),
        ];
        FloatRows channels = layout.NewChannels(NetworkShape.Fold(grid));
        float[] restored = new float[map.Length];

        layout.Fold(kernels, map, channels, first: 0);
        layout.Unfold(kernels, channels, first: 0, restored);

        Assert.That(restored, Is.EqualTo(map));
    }

    private static ComplexRows Noise(int rows, int columns, int seed)
    {
        var random = new SeededRandom(seed);
        return ComplexRows.From(MathNet.Numerics.LinearAlgebra.Matrix<Complex>.Build.Dense(rows, columns, (_, _) => random.NextComplexNormal()));
    }
}
