using System.Numerics;
using CsCheck;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Inference.Tests;

/// <summary>Each vector width against plain loops. A width that the processor lacks runs through .NET's software fallback.</summary>
[TestFixture(typeof(Lanes128))]
[TestFixture(typeof(Lanes256))]
[TestFixture(typeof(Lanes512))]
internal sealed class KernelTests<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Between them these take every way to the beams.</summary>
    private static readonly string[] s_beamArrays =
        ["line", "sparse", "plane", "faulty", "circle", "gains", "long line", "long line with gains", "prime line", "standard", "standard with gains", "panel", "panel with gains"];

    private readonly Kernels<T> _kernels = new(longestRow: 1024);

    [Test]
    public void A_product_matches_plain_loops_at_awkward_sizes() => Seeded.Check(
        Gen.Select(Gen.Int[1, 15], Gen.Int[1, 23], Gen.Int[1, 130], Gen.Bool, Gen.Int),
        100,
        sizes =>
        {
            (int rows, int depth, int columns, bool finish, int seed) = sizes;
            var random = new Random(seed);
            FloatRows left = Fill(depth, rows, random), right = Fill(depth, columns, random), result = new(rows, columns);
            FloatRows addend = Fill(rows, columns, random), bias = Fill(1, rows, random), mask = new(1, columns);
            mask[0][..(columns - 1)].Fill(1);
            _kernels.Convolve(left, bias, [0], right, result, finish ? mask[0] : default, finish ? addend : null);
            for (int i = 0; i < rows * columns; i++)
            {
                (int row, int column) = Math.DivRem(i, columns);
                double sum = bias[0][row] + Enumerable.Range(0, depth).Sum(d => (double)left[d][row] * right[d][column]);
                double expected = finish ? Math.Max(0, sum + addend[row][column]) * mask[0][column] : sum;
                Assert.That(result[row][column], Is.EqualTo(expected).Within(1e-5));
            }
        });

    [Test]
    public void Complex_products_match_MathNet_at_awkward_sizes() => Seeded.Check(
        Gen.Select(Gen.Int[1, 9], Gen.Int[1, 9], Gen.Int[2, 70], Gen.Int),
        60,
        sizes =>
        {
            (int count, int others, int length, int seed) = sizes;
            Matrix<Complex> left = Matrix<Complex>.Build.Random(count, length, seed), right = Matrix<Complex>.Build.Random(others, length, seed + 1);
            Matrix<Complex> table = Matrix<Complex>.Build.Random(length, length, seed + 2);
            SmallMatrix products = new(count, others), square = new(count), adjoint = new(others, count);
            ComplexRows vectors = ComplexRows.From(left), result = new(count, length), combined = new(others, length);

            _kernels.InnerProducts(vectors, ComplexRows.From(right), products);
            Agree(products.ToMatrix(), left.Conjugate() * right.Transpose());
            _kernels.InnerProducts(vectors, vectors, square);
            Agree(square.ToMatrix(), left.Conjugate() * left.Transpose());
            _kernels.Multiply(vectors, ComplexRows.From(table), result);
            Agree(Copy(result), left * table);
            _kernels.MultiplyByConjugate(vectors, ComplexRows.From(table), result);
            Agree(Copy(result), left * table.Conjugate());
            _kernels.Combine(vectors, products, combined);
            _kernels.AddCombined(vectors, products, 2, combined);
            Agree(Copy(combined), 3 * products.ToMatrix().Transpose() * left);

            adjoint.SetAdjoint(products);
            square.SetProduct(products, adjoint);
            square.AddToDiagonal(length);
            Matrix<Complex> positive = square.ToMatrix();
            Agree(positive, products.ToMatrix().ConjugateTransposeAndMultiply(products.ToMatrix()) + (length * Matrix<Complex>.Build.DenseIdentity(count)));
            Assert.That(square.Invert(floor: 0), Is.EqualTo(Math.Log(positive.Determinant().Real)).Within(1e-8));
            Agree(square.ToMatrix(), positive.Inverse());

            Matrix<Complex> Copy(ComplexRows rows) => Matrix<Complex>.Build.Dense(rows.Rows, length, (i, j) => rows[i, j]);
            static void Agree(Matrix<Complex> actual, Matrix<Complex> expected) => Assert.That((actual - expected).FrobeniusNorm(), Is.LessThan(1e-5 * expected.FrobeniusNorm()));
        });

    [Test]
    public void The_covariance_matches_MathNet_at_awkward_sizes() => Seeded.Check(
        Gen.Select(Gen.Int[2, 70], Gen.Int[1, 140]),
        100,
        sizes =>
        {
            (int elements, int snapshots) = sizes;
            Capture capture = CaptureSimulator.For(AntennaArray.UniformLinear(elements)).WithSnapshots(snapshots).Captures(1)[0];
            CaptureCovariance covariance = Load(capture);
            Matrix<Complex> samples = capture.ToMatrix() * covariance.Scale, expected = samples.ConjugateTransposeAndMultiply(samples) / snapshots;
            Assert.That(expected.EnumerateIndexed().Max(entry => (entry.Item3 - covariance.Matrix[entry.Item1, entry.Item2]).Magnitude), Is.LessThan(1e-5));
            Assert.That(samples.RowSums().EnumerateIndexed().Max(entry => ((entry.Item2 / snapshots) - covariance.Mean[0, entry.Item1]).Magnitude), Is.LessThan(1e-6));
            Assert.That(covariance.Trace, Is.EqualTo(expected.Trace().Real).Within(1e-3).Percent);
        });

    [Test]
    public void Short_and_long_captures_are_whitened_alike([Values(2, 7, 32, 41)] int elements, [Values(1, 5, 14, 15, 64, 83)] int snapshots, [Values(1, 1e25)] double level)
    {
        Matrix<Complex> root = Matrix<Complex>.Build.Random(elements, 3 * elements, seed: 1);
        var noise = NoiseShape.Of(root.ConjugateTransposeAndMultiply(root));
        Matrix<Complex> samples = level * Matrix<Complex>.Build.Random(elements, snapshots, seed: 2);
        var covariance = new CaptureCovariance(elements, new FastNoise(noise, _kernels), _kernels);

        covariance.Load(Capture.FromMatrix(samples).Samples);

        Matrix<Complex> whitened = noise.Whitener * samples * covariance.Scale;
        Matrix<Complex> expected = whitened.ConjugateTransposeAndMultiply(whitened) / snapshots;
        Assert.That(expected.EnumerateIndexed().Max(entry => (entry.Item3 - covariance.Matrix[entry.Item1, entry.Item2]).Magnitude), Is.LessThan(1e-5));
        Assert.That(whitened.RowSums().EnumerateIndexed().Max(entry => ((entry.Item2 / snapshots) - covariance.Mean[0, entry.Item1]).Magnitude), Is.LessThan(1e-5));
    }

    [TestCase(256, 40, 1)]
    [TestCase(37, 9, 1e-25)]
    [TestCase(4, 1, 1e25)]
    public void Few_snapshots_factor_the_covariance_until_it_is_weighted(int elements, int snapshots, double level)
    {
        Capture capture = CaptureSimulator.For(AntennaArray.UniformLinear(elements)).WithSnapshots(snapshots).Captures(1)[0];
        CaptureCovariance covariance = Load(Capture.FromMatrix(capture.ToMatrix() * level));

        Matrix<Complex> factor = Matrix<Complex>.Build.Dense(elements, covariance.Factor.Rows, (n, m) => covariance.Factor[m, n]);
        Matrix<Complex> matrix = Matrix<Complex>.Build.Dense(elements, elements, (i, j) => covariance.Matrix[i, j]);
        Assert.That((factor.ConjugateTransposeAndMultiply(factor) - matrix).FrobeniusNorm(), Is.LessThan(1e-6 * matrix.FrobeniusNorm()));

        covariance.Weigh([.. Enumerable.Repeat(0.5f, elements)]);
        Assert.That(covariance.Factor.Rows, Is.Zero);
    }

    [Test]
    public void Sine_and_cosine_are_exact_to_single_precision()
    {
        for (float turns = -40; turns < 40; turns += 0.0137f)
        {
            Kernels<T>.SinCosTurns(T.All(turns), out T sine, out T cosine);
            Assert.That((new Complex(T.Largest(cosine), T.Largest(sine)) - Complex.FromPolarCoordinates(1, Math.Tau * turns)).Magnitude, Is.LessThan(6e-7));
        }
    }

    [Test]
    public void The_exponential_is_exact_to_single_precision()
    {
        for (float x = -80; x < 80; x += 0.0137f)
        {
            Assert.That(T.Largest(Kernels<T>.Exp(T.All(x))) / Math.Exp(x), Is.EqualTo(1).Within(2e-7));
        }
    }

    [Test]
    public void Beam_covariances_match_the_quadratic_forms([ValueSource(nameof(s_beamArrays))] string name, [Values(2, 40)] int snapshots)
    {
        AntennaArray array = Scenes.Array(name);
        Capture capture = CaptureSimulator.For(array).WithSnapshots(snapshots).Captures(1)[0];
        var tables = new BeamTables(new(array, array.DefaultSector));
        CaptureCovariance covariance = Load(capture);
        var beams = new BeamCovariance(tables, _kernels);
        beams.Compute(covariance, withRamps: true);
        Matrix<Complex> samples = capture.ToMatrix() * (covariance.Scale / Math.Sqrt(capture.Snapshots));
        double tolerance = 1e-5 * covariance.Trace * array.Elements;
        foreach (int cell in tables.Grid.Cells)
        {
            (double ux, double uy) = tables.Grid.Centre(cell);
            for (int axis = 0; axis < tables.Grid.Axes; axis++)
            {
                double[] ramp = tables.Ramp(axis);
                var ideal = Matrix<Complex>.Build.Dense(array.Elements, 2, (n, i) => (i == 0 ? 1 : ramp[n]) * array.PlaneWave.Phasor(n, new(ux, uy)));
                Matrix<Complex> outputs = (array.Response is null ? ideal : array.Response * ideal).ConjugateTransposeThisAndMultiply(samples);
                Matrix<Complex> forms = outputs.ConjugateTransposeAndMultiply(outputs);
                Assert.That(
                    new double[] { beams.Power[cell], beams.Forms[BeamCovariance.CrossRealRow(axis)][cell], beams.Forms[BeamCovariance.CrossImaginaryRow(axis)][cell], beams.Forms[BeamCovariance.RampPowerRow(axis)][cell] },
                    Is.EqualTo(new[] { forms[0, 0].Real, forms[1, 0].Real, forms[1, 0].Imaginary, forms[1, 1].Real }).Within(tolerance));
            }
        }
    }

    [Test]
    public void The_beamformer_matches_the_steering_vectors([ValueSource(nameof(s_beamArrays))] string name)
    {
        AntennaArray array = Scenes.Array(name);
        var tables = new BeamTables(new(array, array.DefaultSector));
        Matrix<Complex> vectors = Matrix<Complex>.Build.Random(2, array.Elements, seed: 1);
        var beams = new ComplexRows(2, tables.Columns);

        new Beamformer(tables, 2, _kernels).Steer(ComplexRows.From(vectors), beams);

        int[] cells = [.. tables.Grid.Cells];
        Matrix<Complex> expected = vectors * array.Signal.Response.Steering(Array.ConvertAll(cells, tables.Grid.Centre)).Conjugate();
        Assert.That(expected.EnumerateIndexed().Max(entry => (entry.Item3 - beams[entry.Item1, cells[entry.Item2]]).Magnitude), Is.LessThan(1e-4));
        Assert.That(tables.Stages is not null, Is.EqualTo(name is "long line" or "long line with gains" or "panel" or "panel with gains"));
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
        FloatRows features = AoaNetwork.CreateChannels(grid.Features, plan.Tables);
        for (int i = 0; i < grid.Features * cells.Length; i++)
        {
            features[i / cells.Length][cells[i % cells.Length]] = (float)input[i / cells.Length][i % cells.Length];
        }

        (FloatRows masses, double total) = new AoaNetwork(plan.AoaNetwork, plan.Tables, _kernels).Run(features);

        double[] expected = PlainAoaNetwork.Density(model.Tensors, grid, input);
        double[] actual = [.. Enumerable.Range(0, expected.Length).Select(i => (double)masses[i / cells.Length][cells[i % cells.Length]] / total)];
        Assert.That(actual, Is.EqualTo(expected).Within(1e-4 * expected.Max()));
    }

    private CaptureCovariance Load(Capture capture)
    {
        var covariance = new CaptureCovariance(capture.Elements, new FastNoise(NoiseShape.White, _kernels), _kernels);
        covariance.Load(capture.Samples);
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
