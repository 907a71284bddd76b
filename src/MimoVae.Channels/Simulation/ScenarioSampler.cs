using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels;

/// <summary>Draws a scenario's captures. The order of the draws is fixed, so that a seed keeps its captures for good.</summary>
internal sealed class ScenarioSampler
{
    private const int PlacementAttempts = 100_000;
    private const int UniformAttempts = 2000;

    /// <summary>Sets the faults' stream apart from the users' stream of any seed that is likely to be chosen.</summary>
    private const int FaultSeedMask = 0x5BD1_E995;

    private readonly Scenario _scenario;
    private readonly SeededRandom _random;
    private readonly SeededRandom _faultRandom;
    private readonly SimulatedReceiver _receiver;
    private readonly BandLimit _signalBand;
    private readonly Dictionary<int, ChannelPrior> _priors = [];
    private readonly Motion? _motion;

    public ScenarioSampler(Scenario scenario)
    {
        _scenario = scenario;
        _random = new SeededRandom(scenario.Seed);
        _faultRandom = new SeededRandom(scenario.Seed ^ FaultSeedMask);
        _receiver = new SimulatedReceiver(scenario, _random, _faultRandom);
        _signalBand = new BandLimit(scenario.Faults.SignalBandwidth);
        _motion = scenario.HasMotion ? new Motion(scenario) : null;
    }

    public SimulatedCapture Next()
    {
        UserCount range = _scenario.Users;
        MovingUser[]? moving = _motion?.Next();
        int[]? identities = moving?.Select(user => user.Identity).ToArray();
        int users = moving?.Length ?? range.Minimum + _random.NextIndex(range.Maximum - range.Minimum + 1);
        double snrDb = _scenario.MinimumSnrDb + _random.NextUniform(0, _scenario.SnrRangeDb);
        double noiseVariance = Decibels.ToPower(-snrDb);
        Direction[] directions = moving?.Select(user => user.Direction).ToArray() ?? DrawDirections(users);
        ChannelPrior? prior = users == 0 ? null : DrawPrior(users, identities);

        int leadIn = _scenario.Faults.LeadIn;
        int length = leadIn + _scenario.Snapshots;
        Matrix<Complex> gains = prior is null ? Matrix<Complex>.Build.Dense(0, length) : DrawGains(prior, length);
        if (prior is not null && _scenario.Paths > 1)
        {
            Matrix<Complex> paths = DrawPaths(directions, users);
            Matrix<Complex> pathCovariance = (paths * prior.Covariance).ConjugateTransposeAndMultiply(paths);
            gains = paths * gains;
            prior = new ChannelPrior(paths * prior.Mean, pathCovariance);
            directions = [.. directions.OrderBy(direction => direction.Order)];
        }

        Capture capture = _receiver.Record(directions, gains, noiseVariance);
        Matrix<Complex> trueGains = leadIn == 0
            ? gains
            : Matrix<Complex>.Build.Dense(gains.RowCount, _scenario.Snapshots, (k, m) => gains[k, leadIn + m]);
        return new SimulatedCapture(capture, directions, trueGains, prior, noiseVariance, identities);
    }

    /// <summary>The users' direct paths in order of rising ux, then their reflections.</summary>
    private Direction[] DrawDirections(int users)
    {
        var directions = new Direction[users * _scenario.Paths];
        _scenario.Directions?.CopyTo(directions, 0);
        int given = _scenario.Directions?.Length ?? 0;
        int placed = given;
        for (int attempt = 0; attempt < PlacementAttempts; attempt++)
        {
            // Starting over after a clash keeps the draw uniform over all allowed placements. In a crowded sector that
            // hardly ever ends, so later attempts start over only when they are stuck.
            if (attempt < UniformAttempts || attempt % UniformAttempts == 0)
            {
                placed = given;
            }

            while (placed < directions.Length && TryPlace(directions, placed))
            {
                placed++;
            }

            if (placed == directions.Length)
            {
                return [.. directions[..users].OrderBy(direction => direction.Order), .. directions[users..]];
            }
        }

        throw new ArgumentException(
            $"{directions.Length} directions hardly fit into the sector {_scenario.Sector} at this separation. "
            + "Lower the separation or the number of users, or widen the sector.");
    }

    private bool TryPlace(Direction[] directions, int index)
    {
        Sector sector = _scenario.Sector;
        Direction drawn = DrawDirection(sector);
        directions[index] = drawn;

        // The ranges hold more than a cone does, and more than a tilted plane sees.
        bool mayMiss = sector.IsCone || _scenario.Array.Signal.Space is SphereSpace;
        bool inside = !mayMiss || sector.Contains(drawn, _scenario.Array);
        return inside && directions.Take(index).All(other => AreApart(drawn, other));
    }

    /// <summary>Each angle is uniform in its range, except on the sphere, where equal areas are equally likely.</summary>
    private Direction DrawDirection(Sector sector)
    {
        DirectionSpace space = _scenario.Array.Signal.Space;
        Angle azimuth = DrawAngle(sector.MinimumAzimuth, sector.MaximumAzimuth);
        if (!space.IsCurved)
        {
            Angle elevation = space.HasElevation ? DrawAngle(sector.MinimumElevation, sector.MaximumElevation) : default;
            return Direction.FromAngles(azimuth, elevation);
        }

        double uy = _random.NextUniform(Math.Sin(sector.MinimumElevation.Radians), Math.Sin(sector.MaximumElevation.Radians));
        return space.ToDirection(new(azimuth.Radians, Math.Asin(uy)));
    }

    private Angle DrawAngle(Angle minimum, Angle maximum) =>
        Angle.FromRadians(_random.NextUniform(minimum.Radians, maximum.Radians));

    private bool AreApart(Direction first, Direction second) =>
        first.AngleTo(second).Radians >= _scenario.Separation.Radians
        && double.Hypot(first.Ux - second.Ux, first.Uy - second.Uy) >= _scenario.CosineSeparation;

    /// <param name="users">The number of users.</param>
    /// <param name="identities">The users' identities if they move. Each then takes its given power with it.</param>
    private ChannelPrior DrawPrior(int users, int[]? identities)
    {
        if (!_priors.TryGetValue(users, out ChannelPrior? prior))
        {
            prior = _scenario.Channel(users);
            if (prior.Users != users)
            {
                throw new ArgumentException(
                    $"The prior is for {prior.Users} users, and a capture has {users}. Give a channel for any number of users.");
            }

            if (identities is null && _scenario.PowersDb is { } powers)
            {
                prior = prior.Scaled(Array.ConvertAll(powers, Decibels.ToAmplitude));
            }

            _priors[users] = prior;
        }

        if (identities is not null && _scenario.PowersDb is { } ownPowers)
        {
            prior = prior.Scaled(Array.ConvertAll(identities, identity => Decibels.ToAmplitude(ownPowers[identity])));
        }

        double spread = _scenario.PowerSpreadDb;
        if (spread == 0)
        {
            return prior;
        }

        IEnumerable<double> levelsDb = Enumerable.Range(0, users).Select(_ => _random.NextUniform(-spread, spread));
        return prior.Scaled([.. levelsDb.Select(Decibels.ToAmplitude)]);
    }

    /// <summary>H = μ + F·W, K × length, where F·Fᴴ = Σ and W is CN(0, 1); each frame then scales a user's row.</summary>
    private Matrix<Complex> DrawGains(ChannelPrior prior, int length)
    {
        var white = Matrix<Complex>.Build.Dense(prior.Users, length, _random.NextComplexNormals(prior.Users * length));
        Complex[][] filtered = Array.ConvertAll(white.ToRowArrays(), row => _signalBand.Apply(row, _faultRandom));
        Matrix<Complex> gains = prior.Factor * Matrix<Complex>.Build.DenseOfRowArrays(filtered);
        var mean = prior.Mean;
        int leadIn = length - _scenario.Snapshots;
        for (int k = 0; k < prior.Users; k++)
        {
            double amplitude = 1;
            for (int m = 0; m < length; m++)
            {
                bool startsFrame = _scenario.FrameLength is { } frame && (m - leadIn) % frame == 0;
                if (startsFrame)
                {
                    amplitude = _random.NextComplexNormal().Magnitude;
                }

                gains[k, m] = amplitude * (gains[k, m] + mean[k]);
            }
        }

        return gains;
    }

    /// <summary>The matrix that turns the users' gains into the gains of their paths, with paths in order of rising ux.</summary>
    private Matrix<Complex> DrawPaths(Direction[] directions, int users)
    {
        int[] order = [.. Enumerable.Range(0, directions.Length).OrderBy(path => directions[path].Order)];
        double reflection = Decibels.ToAmplitude(-_scenario.ReflectionLossDb);
        var paths = Matrix<Complex>.Build.Dense(directions.Length, users);
        for (int row = 0; row < order.Length; row++)
        {
            bool isDirect = order[row] < users;
            int user = order[row] % users;
            paths[row, user] = isDirect ? 1 : Complex.FromPolarCoordinates(reflection, _random.NextUniform(0, Math.Tau));
        }

        return paths;
    }
}
