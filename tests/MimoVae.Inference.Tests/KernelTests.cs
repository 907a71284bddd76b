using System.Numerics;
using CsCheck;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Inference.Tests;

/// <summary>Each vector width against plain loops. A width that the processor lacks runs through .NET's software fallback.</summary>
[TestFixture(typeof(Lanes128))]
[TestFixture(typeof(Lanes256))]
[TestFixture(typeof(Lanes512))]
internal sealed unsafe class KernelTests<T>
    where T : unmanaged, ILanes<T>
{
    [Test]
    public void A_product_matches_plain_loops_at_awkward_sizes() => Seeded.Check(
        Gen.Select(Gen.Int[1, 15], Gen.Int[1, 23], Gen.Int[1, 130], Gen.Bool, Gen.Int),
        100,
        sizes =>
        {
            (int rows, int depth, int columns, bool finish, int seed) = sizes;
            var random = new Random(seed);
            FloatRows left = Fill(rows, depth, random), right = Fill(depth, columns, random), result = new(rows, columns);
            FloatRows addend = Fill(rows, columns, random), bias = Fill(1, rows, random), mask = new(1, columns);
            mask.Span()[..(columns - 1)].Fill(1);
            ProductKernel<T>.Multiply(new()
            {
                Left = left.Data,
                LeftRowStride = left.Stride,
                LeftDepthStride = 1,
                Right = right.Data,
                RightStride = right.Stride,
                Result = result.Data,
                ResultStride = result.Stride,
                Rows = rows,
                Depth = depth,
                Columns = result.Columns,
                Bias = finish ? bias.Data : null,
                Addend = finish ? addend.Data : null,
                ReluMask = finish ? mask.Data : null,
            });
            for (int i = 0; i < rows * columns; i++)
            {
                (int row, int column) = Math.DivRem(i, columns);
                double sum = Enumerable.Range(0, depth).Sum(d => (double)left[row][d] * right[d][column]);
                double expected = finish ? Math.Max(0, sum + bias[0][row] + addend[row][column]) * mask[0][column] : sum;
                Assert.That(result[row][column], Is.EqualTo(expected).Within(1e-5));
            }
        });

    [Test]
    public void The_covariance_matches_MathNet_at_awkward_sizes() => Seeded.Check(
        Gen.Select(Gen.Int[2, 70], Gen.Int[1, 140]),
        100,
        sizes =>
        {
            (int elements, int snapshots) = sizes;
            Capture capture = CaptureSimulator.For(AntennaArray.UniformLinear(elements)).WithSnapshots(snapshots).Captures(1)[0];
            CaptureCovariance<T> covariance = Load(capture);
            Matrix<Complex> samples = capture.ToMatrix() * covariance.Scale, expected = samples.ConjugateTransposeAndMultiply(samples) / snapshots;
            Assert.That(expected.EnumerateIndexed().Max(entry => (entry.Item3 - covariance.Matrix[entry.Item1, entry.Item2]).Magnitude), Is.LessThan(1e-5));
            Assert.That(samples.RowSums().EnumerateIndexed().Max(entry => ((entry.Item2 / snapshots) - covariance.Mean[0, entry.Item1]).Magnitude), Is.LessThan(1e-6));
            Assert.That(covariance.Trace, Is.EqualTo(expected.Trace().Real).Within(1e-3).Percent);
        });

    [Test]
    public void Sine_and_cosine_are_exact_to_single_precision()
    {
        for (float turns = -40; turns < 40; turns += 0.0137f)
        {
            ComplexKernels<T>.SinCosTurns(T.All(turns), out T sine, out T cosine);
            Assert.That((new Complex(T.Largest(cosine), T.Largest(sine)) - Complex.FromPolarCoordinates(1, Math.Tau * turns)).Magnitude, Is.LessThan(6e-7));
        }
    }

    [Test]
    public void Beam_covariances_match_the_quadratic_forms([Values("line", "sparse", "plane", "faulty")] string name)
    {
        AntennaArray array = Scenes.Array(name);
        Capture capture = CaptureSimulator.For(array).Captures(1)[0];
        var tables = new BeamTables(new(array, array.DefaultSector));
        CaptureCovariance<T> covariance = Load(capture);
        var beams = new BeamCovariance<T>(tables, covariance);
        beams.Compute(ramps: true);
        Matrix<Complex> samples = capture.ToMatrix() * (covariance.Scale / Math.Sqrt(capture.Snapshots));
        double tolerance = 1e-5 * covariance.Trace * array.Elements;
        foreach (int cell in tables.Grid.Cells)
        {
            (double ux, double uy) = tables.Grid.Centre(cell);
            for (int axis = 0; axis < tables.Grid.Axes; axis++)
            {
                double[] ramp = tables.Ramp(axis);
                Matrix<Complex> outputs = array.Calibrate(Matrix<Complex>.Build.Dense(array.Elements, 2, (n, i) => (i == 0 ? 1 : ramp[n]) * array.Phasor(n, ux, uy))).ConjugateTransposeThisAndMultiply(samples);
                Matrix<Complex> forms = outputs.ConjugateTransposeAndMultiply(outputs);
                Assert.That(
                    new double[] { beams.Power[cell], beams.CrossReal(axis)[cell], beams.CrossImaginary(axis)[cell], beams.RampPower(axis)[cell] },
                    Is.EqualTo(new[] { forms[0, 0].Real, forms[1, 0].Real, forms[1, 0].Imaginary, forms[1, 1].Real }).Within(tolerance));
            }
        }
    }

    [Test]
    public void The_AoA_network_matches_plain_loops([Values("line", "plane")] string name)
    {
        VaeModel model = Scenes.RandomModel(Scenes.Array(name));
        EstimatorPlan plan = model.CreatePlan(refine: false);
        BeamGrid grid = plan.Grid;
        var random = new Random(1);
        double[][] input = [.. Enumerable.Range(0, grid.Features).Select(_ => grid.Cells.Select(_ => (double)random.NextSingle()).ToArray())];
        int[] cells = [.. grid.Cells];
        FloatRows features = AoaNetwork<T>.CreateChannels(grid.Features, plan.Tables);
        for (int i = 0; i < grid.Features * cells.Length; i++)
        {
            features[i / cells.Length][cells[i % cells.Length]] = (float)input[i / cells.Length][i % cells.Length];
        }

        var network = new AoaNetwork<T>(plan.AoaNetwork, plan.Tables);
        float total = network.Run(features);

        double[] expected = PlainAoaNetwork.Density(model.Tensors, grid, input);
        double[] actual = [.. Enumerable.Range(0, expected.Length).Select(i => (double)network.Density[i / cells.Length][cells[i % cells.Length]] / total)];
        Assert.That(actual, Is.EqualTo(expected).Within(1e-4 * expected.Max()));
    }

    private static CaptureCovariance<T> Load(Capture capture)
    {
        var covariance = new CaptureCovariance<T>(capture.Elements);
        fixed (MathNet.Numerics.Complex32* samples = capture.Samples)
        {
            covariance.Load((float*)samples, capture.Snapshots);
        }

        return covariance;
    }

    private static FloatRows Fill(int rows, int columns, Random random)
    {
        var matrix = new FloatRows(rows, columns);
        for (int i = 0; i < rows * columns; i++)
        {
            matrix[i / columns][i % columns] = random.NextSingle() - 0.5f;
        }

        return matrix;
    }
}
