using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;
using TorchSharp;
using static TorchSharp.torch;

namespace MimoVae.Training.Tests;

/// <summary>Holds the SIMD and tensor forms of the signal model to its definition. A new kind of array is one more line in <see cref="Arrays"/>.</summary>
[TestFixtureSource(nameof(Kinds))]
internal sealed class ConformanceTests(string kind) : ScopedTest
{
    private const double NoiseVariance = 0.5;

    private static readonly ChannelPrior s_prior = new(ChannelPrior.Rician(2).Mean, ChannelPrior.Correlated(2, 0.4).Covariance);

    private static Dictionary<string, AntennaArray> Arrays { get; } = new()
    {
        ["uniform line"] = AntennaArray.UniformLinear(33, 0.55),
        ["sparse line"] = AntennaArray.Linear([3, 0.4, 1.1, 2.05, 4.7]),
        ["rectangle"] = AntennaArray.Rectangular(5, 4),
        ["circle"] = AntennaArray.Circular(9, 0.7),
        ["element gains"] = Faulty(AntennaArray.UniformLinear(17), coupling: 0),
        ["coupled line"] = Faulty(AntennaArray.UniformLinear(12), new(0.1, -0.2)),
        ["coupled rectangle"] = Faulty(AntennaArray.Rectangular(4, 3), new(0.1, -0.2)),
        ["coloured noise"] = WithColouredNoise(AntennaArray.UniformLinear(18)),
        ["element pattern"] = PatternResponse.On(AntennaArray.UniformLinear(10)),
        ["measured line"] = Measured(AntennaArray.UniformLinear(11)),
        ["measured rectangle"] = Measured(AntennaArray.Rectangular(4, 5)),
        ["uneven plane"] = WithHeights(AntennaArray.Rectangular(4, 3), 0.04),
        ["volume"] = WithHeights(AntennaArray.Circular(9, 0.7), 0.4),
        ["bearings"] = AntennaArray.Circular(5, 0.35).ForBearings(),
        ["measured bearings"] = Measured(WithHeights(AntennaArray.Circular(8, 0.6), 0.2).ForBearings()),
        ["measured volume"] = Measured(WithHeights(AntennaArray.Circular(9, 0.7), 0.4)),
        ["everything"] = WithColouredNoise(Faulty(PatternResponse.On(AntennaArray.Circular(7, 0.6)), new(-0.1, 0.1))),
    };

    private static IEnumerable<string> Kinds => Arrays.Keys;

    private AntennaArray Array => Arrays[kind];

    private SignalModel Signal => Array.Signal;

    private Coordinates[] Sources => Signal.Space switch
    {
        HorizonSpace => [new(0.9, 0), new(4.1, 0)],
        SphereSpace => [new(-2.4, 0.3), new(0.25, -0.5)],
        { HasElevation: true } => [new(-0.4, 0.3), new(0.25, -0.5)],
        _ => [new(-0.4, 0), new(0.25, 0)],
    };

    private ParameterLayout Layout => Signal.Space.Layout(2);

    private Capture Capture => field ??= CaptureSimulator.For(Array).WithPrior(s_prior).WithSnrDb(3)
        .WithDirections(Sources.Select(source => Signal.Space.ToDirection(source + new Coordinates(0.01, 0)))).Draw(1)[0];

    public static AntennaArray WithColouredNoise(AntennaArray array)
    {
        var mixing = Matrix<Complex>.Build.Random(array.Elements, 3, seed: 4);
        var uneven = Matrix<Complex>.Build.DenseDiagonal(array.Elements, array.Elements, n => 1 + (n % 4));
        return array.WithNoise(NoiseShape.Of(mixing.ConjugateTransposeAndMultiply(mixing) + uneven));
    }

    [Test]
    public void The_defined_slopes_are_differences_of_the_response()
    {
        Matrix<Complex> slopes = Signal.Response.Slopes(Sources);
        for (int p = 0; p < Layout.Count; p++)
        {
            Matrix<Complex> difference = (Signal.Response.Steering(Moved(p, 1e-6)) - Signal.Response.Steering(Moved(p, -1e-6))) / 2e-6;
            Assert.That((difference.Column(Layout.SourceOf(p)) - slopes.Column(p)).L2Norm(), Is.LessThan(1e-6 * slopes.FrobeniusNorm()));
        }
    }

    [Test]
    public void The_fast_response_is_the_definition([Values(128, 256, 512)] int width)
    {
        var vectors = new ComplexRows(2 + Layout.Count, Array.Elements);
        FastResponse.For(Signal.WhitenedResponse, Kernels.Create(width, Array.Elements), 2).Evaluate(Sources, vectors);

        var fast = Matrix<Complex>.Build.Dense(Array.Elements, vectors.Rows, (n, row) => vectors[row, n]);
        Matrix<Complex> defined = Signal.WhitenedResponse.Steering(Sources).Append(Signal.WhitenedResponse.Slopes(Sources));
        Assert.That((fast - defined).ColumnNorms(2).PointwiseDivide(defined.ColumnNorms(2)), Has.All.LessThan(1e-5));
    }

    [Test]
    public void So_are_its_steering_vectors_without_their_slopes([Values(128, 256, 512)] int width)
    {
        var vectors = new ComplexRows(2 + Layout.Count, Array.Elements);
        FastResponse.For(Signal.WhitenedResponse, Kernels.Create(width, Array.Elements), 2).Steer(Sources, vectors);

        var fast = Matrix<Complex>.Build.Dense(Array.Elements, 2, (n, row) => vectors[row, n]);
        Matrix<Complex> defined = Signal.WhitenedResponse.Steering(Sources);
        Assert.That((fast - defined).FrobeniusNorm(), Is.LessThan(1e-5 * defined.FrobeniusNorm()));
    }

    [Test]
    public void Along_one_axis_so_are_its_polynomials_on_the_grid_and_beyond_it([Values(128, 256, 512)] int width)
    {
        var grid = new BeamGrid(Array, Array.DefaultSector);
        ResponsePolynomials polynomials = ResponsePolynomials.For(grid);
        Assert.That(polynomials is null, Is.EqualTo(grid.Axes > 1));
        var kernels = Kernels.Create(width, Array.Elements);
        var vectors = new ComplexRows(2 + Layout.Count, Array.Elements);

        for (double position = -1; polynomials is not null && position <= grid.X.Cells + 1; position += 0.25)
        {
            Coordinates[] sources = [grid.Centre(1), new(grid.X.At(position), 0)];
            bool isWellInside = position > 0 && position < grid.X.Cells;
            FastResponse direct = isWellInside ? null : FastResponse.For(Signal.WhitenedResponse, kernels, 2);
            new FastPolynomials(polynomials, direct, kernels).Evaluate(sources, vectors);

            var fast = Matrix<Complex>.Build.Dense(Array.Elements, vectors.Rows, (n, row) => vectors[row, n]);
            Matrix<Complex> defined = Signal.WhitenedResponse.Steering(sources).Append(Signal.WhitenedResponse.Slopes(sources));
            Assert.That((fast - defined).ColumnNorms(2).PointwiseDivide(defined.ColumnNorms(2)), Has.All.LessThan(2e-5));
        }
    }

    [Test]
    public void The_fast_loss_gradient_and_gains_are_the_definition([Values(128, 256, 512)] int width)
    {
        var plan = new EstimatorPlan(new BeamGrid(Array, Array.DefaultSector), 2, new([s_prior])) { Refines = false };
        Direction[] directions = System.Array.ConvertAll(Sources, plan.Grid.ToDirection);
        var workspace = new Workspace(plan, width);
        Problem problem = workspace.Observe(Capture.Samples);
        Optimum optimum = workspace.Solve(problem, workspace.StartFrom(directions)).Optimum;
        ChannelEstimate estimate = new Pipeline(plan, width).Estimate(Capture, directions);

        Posterior posterior = optimum.Fit.Posterior;
        double noise = problem.Capture.ToSampleUnits(posterior.NoiseVariance);
        var mean = MathNet.Numerics.LinearAlgebra.Vector<Complex>.Build.Dense(2, k => posterior.HasMean ? posterior.PriorMean[k] / problem.Capture.Scale : 0);
        var fitted = new ChannelPrior(mean, optimum.Fit.Gains.Prior.Covariance.ToMatrix(noise));
        double constant = Capture.Samples.Length * (1 + Math.Log(problem.Capture.ToSampleUnits(Math.PI)));
        Assert.That(posterior.Loss + constant, Is.EqualTo(Signal.Loss(Capture, Sources, fitted, noise)).Within(0.05));
        AssertGradient(optimum.Quadratic.Gradient.ToArray(), fitted, noise);
        Matrix<Complex> expected = ChannelGains.Posterior(Array, directions, Capture, fitted, noise).Mean;
        var gains = Matrix<Complex>.Build.Dense(2, Capture.Snapshots, (k, m) => estimate.Users[k].Gains.Span[m].ToComplex());
        Assert.That((gains - expected).FrobeniusNorm(), Is.LessThan(1e-4 * expected.FrobeniusNorm()));
    }

    [Test]
    public void The_tensor_response_loss_and_gradient_are_the_definition()
    {
        using var decoder = new KnowledgeAwareDecoder(Array);
        Tensor directions = DirectionTensors.From([[.. Sources.Select(Signal.Space.ToDirection)]], Signal.Space, CPU).requires_grad_();

        SteeredBatch steered = decoder.Steer(CaptureBatch.From([Capture], s_prior, NoiseVariance), directions);
        Tensor loss = Elbo.ExpectedLoss(steered, ClosedFormChannelPath.Solve(steered));
        loss.sum().backward();

        Assert.That(decoder.SteeringMatrix(directions)[0].RelativeDistanceTo(HostTensors.FromMatrix(Signal.Response.Steering(Sources), CPU)), Is.LessThan(1e-5));
        Assert.That(loss.ToDouble(), Is.EqualTo(Signal.Loss(Capture, Sources, s_prior, NoiseVariance)).Within(0.05));
        AssertGradient([.. HostTensors.ToFloats(directions.grad[0].t()).Select((value, p) => value / StepLength(p))], s_prior, NoiseVariance);

        // A tensor's gradient is by coordinate, and on a sphere the azimuth's steps shorten toward the poles.
        double StepLength(int p) => Signal.Space is SphereSpace && Layout.AxisOf(p) == 0 ? Math.Cos(Sources[Layout.SourceOf(p)].V) : 1;
    }

    private static AntennaArray WithHeights(AntennaArray array, double size) =>
        AntennaArray.FromPositions(array.Positions.Select((position, n) => position with { Z = size * Math.Sin(n * n) }));

    private static AntennaArray Faulty(AntennaArray array, Complex coupling) =>
        array.WithCalibration(new(ArrayCalibration.Random(array.Elements, 1, Angle.FromDegrees(20), seed: 3).ElementResponses, coupling));

    private static AntennaArray Measured(AntennaArray array)
    {
        int size = array.Elements;
        Coordinates[] centres = [new(-0.5, 0), new(0.1, array.Axes > 1 ? -0.4 : 0), new(0.6, 0)];
        Matrix<Complex> warp = 0.03 * Matrix<Complex>.Build.Random(3, 1, seed: 5);
        return array.WithCalibration(new(Faulty(array, new(0.1, 0)).Calibration)
        {
            CouplingMatrix = 0.05 * Matrix<Complex>.Build.Random(size, size, seed: 6),
            PositionErrors = [.. Enumerable.Range(1, size).Select(n => new ElementPosition(0.05 * Math.Sin(n * n), 0.05 * Math.Cos(n)))],
            Warp = array.Signal.Space is SphereSpace ? null : new(centres, 0.4, array.Axes > 1 ? warp : warp.Map(weight => new Complex(weight.Real, 0))),
            Pattern = new(centres, 0.5, 0.2 * Matrix<Complex>.Build.Random(3, size, seed: 7)),
        });
    }

    private Coordinates[] Moved(int parameter, double distance)
    {
        Coordinates[] moved = Sources;
        int source = Layout.SourceOf(parameter);
        moved[source] = Signal.Space.Move(moved[source], Coordinates.Along(Layout.AxisOf(parameter), distance));
        return moved;
    }

    private void AssertGradient(double[] gradient, ChannelPrior prior, double noise)
    {
        double[] differences = [.. Enumerable.Range(0, Layout.Count)
            .Select(p => (Signal.Loss(Capture, Moved(p, 1e-6), prior, noise) - Signal.Loss(Capture, Moved(p, -1e-6), prior, noise)) / 2e-6)];
        Assert.That(gradient, Is.EqualTo(differences).Within(2e-3 * differences.Max(Math.Abs)));
    }
}
