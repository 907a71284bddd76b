using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Random;
using MimoVae.Channels;

namespace MimoVae.Accuracy;

/// <summary>A simulated receiver with faults that calibration is to learn. Its users are at least 2° apart, and 4° clear of any interferer.</summary>
internal sealed class FaultyReceiver
{
    private const double InterfererOverNoise = 10;
    private const double LeastClearance = 4;
    private const double ReferenceSnrDb = 20;

    private readonly Direction[] _interferers;
    private readonly CaptureSimulator _scene;
    private readonly double _snrDb;

    /// <summary>How far the interferers raise the simulator's noise variance, which is the geometric mean of the noise's eigenvalues.</summary>
    private readonly double _interferenceDb;

    public FaultyReceiver(AntennaArray nominal, int users, Faults faults, int seed)
    {
        var random = new Xoshiro256StarStar(seed);
        int size = nominal.Elements;
        Complex[] gains = faults == Faults.All
            ? [.. ArrayCalibration.Random(size, 1, Angle.FromDegrees(20), seed).ElementResponses.Select((gain, n) => n == size / 3 ? 0 : gain)]
            : Generate.Repeat(size, Complex.One);
        Matrix<Complex>? coupling = faults.HasFlag(Faults.Coupling) ? DrawCoupling(nominal, random) : null;
        ElementPosition[]? errors = faults.HasFlag(Faults.Positions) ? DrawErrors(nominal, faults.HasFlag(Faults.Stretch), random) : null;
        AntennaArray waves = nominal.WithCalibration(new(gains) { CouplingMatrix = coupling, PositionErrors = errors });

        double spreadDb = faults == Faults.All ? 6 : faults.HasFlag(Faults.UnevenNoise) ? 10 : 0;
        double[] levelsDb = Generate.LinearSpaced(size, -spreadDb, spreadDb);
        random.Shuffle(levelsDb);
        var noise = Matrix<Complex>.Build.DenseDiagonal(size, size, n => Math.Pow(10, levelsDb[n] / 10));
        _interferers = faults.HasFlag(Faults.Interferers) ? [Direction.FromDegrees(-20), Direction.FromDegrees(72)] : [];
        foreach (var steering in _interferers.Select(waves.SteeringVector))
        {
            noise += InterfererOverNoise * steering.OuterProduct(steering.Conjugate());
        }

        Array = nominal.WithCalibration(new(gains)
        {
            CouplingMatrix = coupling,
            PositionErrors = errors,
            NoiseCovariance = noise,
            Offsets = faults.HasFlag(Faults.Offsets) ? [.. gains.Select(_ => RandomPhase(random))] : null,
        });
        _interferenceDb = 10 * noise.Cholesky().DeterminantLn.Real / Math.Log(10) / size;
        _snrDb = faults is Faults.UnevenNoise or Faults.Interferers or Faults.Offsets ? 0 : 10;
        _scene = CaptureSimulator.For(Array).WithSector(nominal.DefaultSector).WithUsers(users).WithMinimumSeparation(Angle.FromDegrees(2));
    }

    [Flags]
    public enum Faults
    {
        None = 0,
        UnevenNoise = 1,
        Interferers = 2,
        Offsets = 4,
        Positions = 8,
        Coupling = 16,

        /// <summary>The position errors keep the linear trend that they have by chance, which stretches the array as a whole.</summary>
        Stretch = 32,

        /// <summary>All the others, with errors of 1 dB and 20° and a dead element.</summary>
        All = 63,
    }

    /// <summary>The array with its true faults.</summary>
    public AntennaArray Array { get; }

    public SimulatedCapture[] Simulate(int count, int seed) => [.. _scene
        .WithSnrDb(_snrDb - _interferenceDb).WithSeed(seed).Simulate(int.MaxValue)
        .Where(truth => truth.Directions.All(user => _interferers.All(source => source.AngleTo(user).Degrees >= LeastClearance)))
        .Take(count)];

    /// <summary>One capture at 20 dB from each direction.</summary>
    public (Capture Capture, Direction Direction)[] References(IEnumerable<Direction> directions) => [.. directions.Select((direction, index) =>
        (_scene.WithDirections(direction).WithSnrDb(ReferenceSnrDb - _interferenceDb).WithSeed(index).Simulate(1).Single().Capture, direction))];

    private static Complex RandomPhase(Random random) => Complex.FromPolarCoordinates(1, Math.Tau * random.NextDouble());

    /// <summary>Errors with a standard deviation of 0.05 wavelengths on each axis.</summary>
    private static ElementPosition[] DrawErrors(AntennaArray array, bool keepsTrend, Random random)
    {
        var errors = Matrix<double>.Build.Random(array.Elements, 2, new Normal(0, 0.05, random));
        if (!keepsTrend)
        {
            var trends = Matrix<double>.Build.DenseOfRowArrays(array.Positions.Select(position => new[] { 1, position.X, position.Y }));
            errors -= trends * trends.PseudoInverse() * errors;
        }

        return [.. errors.EnumerateRows().Select(error => new ElementPosition(error[0], error[1]))];
    }

    /// <summary>0.25 over the distance in half wavelengths, up to three of them, with a phase that grows with it. Each varies by 30%.</summary>
    private static Matrix<Complex> DrawCoupling(AntennaArray array, Random random)
    {
        Complex nearest = 0.25 * RandomPhase(random);
        var variation = new Normal(0, 0.3 / Math.Sqrt(2), random);
        var coupling = Matrix<Complex>.Build.Random(array.Elements, array.Elements, variation) + 1;
        return coupling.MapIndexed((i, j, factor) =>
        {
            double distance = 2 * double.Hypot(array.Positions[i].X - array.Positions[j].X, array.Positions[i].Y - array.Positions[j].Y);
            return i == j || distance > 3 ? 0 : factor * nearest / distance * Complex.FromPolarCoordinates(1, -Math.PI * distance);
        });
    }
}
