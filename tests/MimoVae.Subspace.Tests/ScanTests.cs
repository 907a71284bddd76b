using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Subspace.Tests;

/// <summary>Holds the vectorised scans to the signal model's own steering vectors.</summary>
public class ScanTests
{
    private static AntennaArray Ring => AntennaArray.Circular(7, 0.6).ForBearings();

    private static IEnumerable<AntennaArray> Arrays() =>
    [
        AntennaArray.UniformLinear(2),
        AntennaArray.UniformLinear(37, 0.43),
        AntennaArray.Linear([0, -0.4, -0.8, -1.2]),
        AntennaArray.Linear([0.2, 0.7, 1.9, -0.4]),
        AntennaArray.Rectangular(4, 3),
        AntennaArray.Circular(7, 0.8),
        Coupled(AntennaArray.UniformLinear(5)),
        Coupled(AntennaArray.Rectangular(2, 3)),
        Ring,
        AntennaArray.FromPositions([new(0, 0, 0), new(0.4, 0, 0.1), new(0, 0.45, 0), new(0.1, 0.1, 0.4), new(0.5, 0.4, 0.3)]),
        Measured(AntennaArray.UniformLinear(6)),
        Coupled(Measured(AntennaArray.Rectangular(3, 2))),
        Measured(Ring),
    ];

    [TestCaseSource(nameof(Arrays))]
    public void The_scans_give_the_signal_models_powers_and_norms(AntennaArray array)
    {
        Manifold manifold = new Averaging(new Settings(array, array.DefaultSector)).Manifold;
        Matrix<Complex> beams = CaptureSimulator.For(array).WithUsers(1).WithSnapshots(3).One().ToMatrix();
        var plain = new Grid(new Axis(-1.1, 0.0073, 301), array.Axes > 1 ? new Axis(-0.9, 0.31, 7) : Axis.Point(0));
        Matrix<Complex> steering = array.Signal.Response.Steering(PlacesOf(plain));
        double[] powers = SquaredColumnNorms(beams.ConjugateTransposeThisAndMultiply(steering));
        double[] norms = SquaredColumnNorms(steering);

        foreach (Grid grid in new[] { plain, manifold.Tabulate(plain).Value })
        {
            Assert.That(manifold.Power(PackedMatrix.Of(beams)).On(grid).ToArray(), Is.EqualTo(powers).Within(1e-10 * powers.Max()));
            double[] found = manifold.Norm is null ? [.. norms.Select(_ => manifold.MeanNorm)] : manifold.NormsOn(grid).ToArray();
            Assert.That(found, Is.EqualTo(norms).Within(1e-9));
        }

        Assert.That((manifold.Steering(PlacesOf(plain)).ToMatrix() - steering).InfinityNorm(), Is.LessThan(1e-9));
    }

    [Test]
    public void A_table_keeps_to_its_bound_and_the_rest_is_computed()
    {
        ArrayResponse response = Ring.Antennas;
        var grid = new Grid(new Axis(0, 0.01, 500), Axis.Point(0));
        var table = new SteeringTable(response, grid, lasts: true, mostEntries: 2 * SteeringTable.BlockSize * response.Elements);
        var power = new DefinedBeamPower(PackedMatrix.Of(Ring.SteeringMatrix([Direction.FromBearing(Angle.FromDegrees(70))])), response);

        Assert.That(table.BlockAt(SteeringTable.BlockSize), Is.Not.Null);
        Assert.That(table.BlockAt(2 * SteeringTable.BlockSize), Is.Null);
        Assert.That(power.On(grid with { Table = table }).ToArray(), Is.EqualTo(power.On(grid).ToArray()));
    }

    [Test]
    public void The_minima_are_those_of_a_plain_search([Values(3, 5, 6, 97)] int width, [Values(1, 9)] int height)
    {
        // Few levels, so that many neighbours are equal.
        var random = new Random(width);
        var grid = new Grid(new Axis(0, 1, width), new Axis(0, 1, height));
        double[] cost = [.. Enumerable.Range(0, grid.Count).Select(_ => (double)random.Next(6))];
        int[] before = height == 1 ? [1] : [1, width - 1, width, width + 1];
        IEnumerable<Minimum> expected = Enumerable.Range(0, grid.Count)
            .Where(i => grid[i].U > 0 && grid[i].U < width - 1 && (height == 1 || (grid[i].V > 0 && grid[i].V < height - 1)))
            .Where(i => before.All(offset => cost[i] < cost[i - offset] && cost[i] <= cost[i + offset]))
            .Select(i => new Minimum(grid[i].U, grid[i].V, cost[i]))
            .OrderBy(minimum => minimum.Cost);
        Assert.That(GridMinima.Of(cost, grid).ToArray(), Is.EqualTo(expected.ToArray()));
    }

    private static Coordinates[] PlacesOf(Grid grid) => [.. Enumerable.Range(0, grid.Count).Select(i => grid[i])];

    private static double[] SquaredColumnNorms(Matrix<Complex> matrix) =>
        [.. matrix.EnumerateColumns().Select(column => column.Sum(entry => entry.MagnitudeSquared()))];

    private static AntennaArray Coupled(AntennaArray array) => array.WithCalibration(
        new(ArrayCalibration.Random(array.Elements, 1, Angle.FromDegrees(30), 1).ElementResponses, new Complex(0.1, -0.15)));

    private static AntennaArray Measured(AntennaArray array)
    {
        Coordinates[] centres = [new(-0.6, 0), new(0.1, array.Axes > 1 ? 0.4 : 0), new(0.7, 0)];
        var warp = new SmoothField(centres, width: 0.3, 0.02 * CreateMatrix.Random<Complex>(centres.Length, 1, seed: 1));
        var pattern = new SmoothField(centres, width: 0.4, 0.2 * CreateMatrix.Random<Complex>(centres.Length, array.Elements, seed: 2));
        return array.WithAntennas(new MeasuredResponse(array.PlaneWave, warp, pattern));
    }
}
