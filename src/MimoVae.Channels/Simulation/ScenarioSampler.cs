using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels;

/// <summary>Draws a scenario's captures from one random stream.</summary>
internal sealed class ScenarioSampler(Scenario scenario)
{
    private const int PlacementAttempts = 100_000, UniformAttempts = 2000;

    private readonly SeededRandom _random = new(scenario.Seed);
    private readonly Dictionary<int, ChannelPrior> _priors = [];

    public SimulatedCapture Next()
    {
        int users = scenario.Users.Minimum + _random.NextIndex(scenario.Users.Maximum - scenario.Users.Minimum + 1);
        double noiseVariance = Math.Pow(10, -(scenario.MinimumSnrDb + _random.NextUniform(0, scenario.SnrRangeDb)) / 10);
        Direction[] directions = DrawDirections(users);
        ChannelPrior? prior = users == 0 ? null : DrawPrior(users);
        Matrix<Complex> gains = prior is null ? Matrix<Complex>.Build.Dense(0, scenario.Snapshots) : DrawGains(prior);
        if (prior is not null && scenario.Paths > 1)
        {
            Matrix<Complex> paths = DrawPaths(directions, users);
            gains = paths * gains;
            prior = new(paths * prior.Mean, (paths * prior.Covariance).ConjugateTransposeAndMultiply(paths));
            directions = [.. directions.OrderBy(direction => direction.Ux)];
        }

        return new(Receive(directions, gains, noiseVariance), directions, gains, prior, noiseVariance);
    }

    /// <summary>The users' direct paths in order of rising ux, then their reflections.</summary>
    private Direction[] DrawDirections(int users)
    {
        var directions = new Direction[users * scenario.Paths];
        scenario.Directions?.CopyTo(directions, 0);
        int given = scenario.Directions?.Length ?? 0;
        for (int attempt = 0, placed = given; attempt < PlacementAttempts; attempt++)
        {
            // Starting over after a clash keeps the draw uniform over all allowed placements. In a crowded sector that
            // hardly ever ends, so later attempts start over only when they are stuck.
            placed = attempt < UniformAttempts || attempt % UniformAttempts == 0 ? given : placed;
            while (placed < directions.Length && TryPlace(directions, placed))
            {
                placed++;
            }

            if (placed == directions.Length)
            {
                return [.. directions[..users].OrderBy(direction => direction.Ux), .. directions[users..]];
            }
        }

        throw new ArgumentException($"{directions.Length} directions hardly fit into the sector {scenario.Sector} at this separation. Lower the separation or the number of users, or widen the sector.");
    }

    private bool TryPlace(Direction[] directions, int index)
    {
        Sector sector = scenario.Sector;
        Direction drawn = directions[index] = Direction.FromAngles(
            Draw(sector.MinimumAzimuth, sector.MaximumAzimuth),
            scenario.Array.IsPlanar ? Draw(sector.MinimumElevation, sector.MaximumElevation) : default);
        return (!sector.IsCone || sector.Contains(drawn, scenario.Array)) && directions.Take(index).All(other => drawn.AngleTo(other).Radians >= scenario.Separation.Radians
            && double.Hypot(drawn.Ux - other.Ux, drawn.Uy - other.Uy) >= scenario.CosineSeparation);

        Angle Draw(Angle minimum, Angle maximum) => Angle.FromRadians(_random.NextUniform(minimum.Radians, maximum.Radians));
    }

    private ChannelPrior DrawPrior(int users)
    {
        if (!_priors.TryGetValue(users, out ChannelPrior? prior))
        {
            prior = scenario.Channel(users);
            _priors[users] = prior = scenario.PowersDb is { } powers ? prior.Scaled(Array.ConvertAll(powers, Amplitude)) : prior;
        }

        double spread = scenario.PowerSpreadDb;
        return spread == 0 ? prior : prior.Scaled([.. Enumerable.Range(0, users).Select(_ => Amplitude(_random.NextUniform(-spread, spread)))]);
    }

    private Matrix<Complex> DrawGains(ChannelPrior prior)
    {
        Matrix<Complex> gains = prior.Factor * Matrix<Complex>.Build.Dense(prior.Users, scenario.Snapshots, (_, _) => _random.NextComplexNormal());
        var mean = prior.Mean;
        for (int k = 0; k < prior.Users; k++)
        {
            double amplitude = 1;
            for (int m = 0; m < scenario.Snapshots; m++)
            {
                amplitude = m % scenario.FrameLength == 0 ? _random.NextComplexNormal().Magnitude : amplitude;
                gains[k, m] = amplitude * (gains[k, m] + mean[k]);
            }
        }

        return gains;
    }

    /// <summary>The matrix that turns the users' gains into the gains of their paths, with paths in order of rising ux.</summary>
    private Matrix<Complex> DrawPaths(Direction[] directions, int users)
    {
        int[] order = [.. Enumerable.Range(0, directions.Length).OrderBy(path => directions[path].Ux)];
        var paths = Matrix<Complex>.Build.Dense(directions.Length, users);
        for (int row = 0; row < order.Length; row++)
        {
            paths[row, order[row] % users] = order[row] < users
                ? 1
                : Complex.FromPolarCoordinates(Amplitude(-scenario.ReflectionLossDb), _random.NextUniform(0, Math.Tau));
        }

        return paths;
    }

    private Capture Receive(Direction[] directions, Matrix<Complex> gains, double noiseVariance)
    {
        int elements = scenario.Array.Elements, snapshots = scenario.Snapshots, count = directions.Length;
        Complex[] steering = scenario.Array.SteeringMatrix(directions).ToRowMajorArray(), columns = gains.ToColumnMajorArray();
        double deviation = Math.Sqrt(noiseVariance);
        var samples = new Complex32[elements * snapshots];
        for (int n = 0; n < elements; n++)
        {
            for (int m = 0; m < snapshots; m++)
            {
                Complex sample = deviation * _random.NextComplexNormal();
                for (int k = 0; k < count; k++)
                {
                    sample += steering[(n * count) + k] * columns[(m * count) + k];
                }

                samples[(n * snapshots) + m] = new((float)sample.Real, (float)sample.Imaginary);
            }
        }

        return new(samples, elements, snapshots);
    }

    private static double Amplitude(double decibels) => Math.Pow(10, decibels / 20);
}
