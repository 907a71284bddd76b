using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Evaluation;

/// <summary>
/// The loss's reconstruction term, ‖Y − Ŷ‖²/(N·M), over a grid of two estimates while all others are exact. Azimuths
/// run over ±90°; on a planar array each user keeps its true elevation.
/// </summary>
public sealed class LossLandscape
{
    private const double DefaultStepDegrees = 0.25;
    private const double LeastStepDegrees = 0.05;

    private LossLandscape(Angle[] x, Angle[] y, Func<int, int, double> loss, (Angle, Angle) truth, (string, string) labels)
    {
        X = x;
        Y = y;
        Losses =
            [.. Enumerable.Range(0, x.Length * y.Length).Select(index => loss(index % x.Length, index / x.Length))];
        Truth = truth;
        Labels = labels;
    }

    /// <summary>The first user's estimated azimuths, rising.</summary>
    public IReadOnlyList<Angle> X { get; }

    /// <summary>The second estimate's values, rising: errors of the path angle, or another user's azimuths.</summary>
    public IReadOnlyList<Angle> Y { get; }

    /// <summary>The losses, row by row: index <c>y · X.Count + x</c>.</summary>
    public IReadOnlyList<double> Losses { get; }

    internal (Angle X, Angle Y) Truth { get; }

    internal (string X, string Y) Labels { get; }

    /// <summary>Varies one user's angle, and turns all its gains by an error of the path angle within ±180°.</summary>
    /// <param name="array">The array that was simulated.</param>
    /// <param name="truth">The capture and its truth.</param>
    /// <param name="user">The user's index in the truth.</param>
    /// <param name="step">The largest step in azimuth; by default 0.25°. The path angle's is twice that.</param>
    public static LossLandscape OverAngleAndPathAngle(
        AntennaArray array, SimulatedCapture truth, int user = 0, Angle? step = null)
    {
        Angle[] azimuths = Azimuths(step);
        Angle[] turns = Array.ConvertAll(azimuths, azimuth => Angle.FromRadians(2 * azimuth.Radians));
        Matrix<Complex> rest = Residual(array, truth, [user]);
        var sweep = new Sweep(array, truth, rest, user, azimuths);
        double energy = Math.Pow(rest.FrobeniusNorm(), 2);
        (Angle, Angle) truePoint = (truth.Directions[user].Azimuth, default);
        return new LossLandscape(azimuths, turns, Loss, truePoint, ("Estimated angle (°)", "Error of the path angle (°)"));

        // ‖E − a·h·exp(jφ)‖², expanded.
        double Loss(int x, int y)
        {
            Complex overlap = sweep.Overlaps[x] * Complex.FromPolarCoordinates(1, -turns[y].Radians);
            return (energy + sweep.Energies[x] - (2 * overlap.Real)) / truth.Capture.Samples.Length;
        }
    }

    /// <summary>Varies two users' angles.</summary>
    /// <param name="array">The array that was simulated.</param>
    /// <param name="truth">The capture and its truth.</param>
    /// <param name="firstUser">The index in the truth of the user along x.</param>
    /// <param name="secondUser">The index of the user along y.</param>
    /// <param name="step">The largest step in azimuth; by default 0.25°.</param>
    public static LossLandscape OverTwoAngles(
        AntennaArray array, SimulatedCapture truth, int firstUser = 0, int secondUser = 1, Angle? step = null)
    {
        if (firstUser == secondUser)
        {
            throw new ArgumentException("A landscape over two angles needs two different users.", nameof(secondUser));
        }

        Angle[] azimuths = Azimuths(step);
        Matrix<Complex> rest = Residual(array, truth, [firstUser, secondUser]);
        var first = new Sweep(array, truth, rest, firstUser, azimuths);
        var second = new Sweep(array, truth, rest, secondUser, azimuths);
        Complex gainOverlap = truth.Gains.Row(firstUser).ConjugateDotProduct(truth.Gains.Row(secondUser));
        Matrix<Complex> mutual = NarrowMatrix.Inner(first.Steering, second.Steering) * gainOverlap;
        double energy = Math.Pow(rest.FrobeniusNorm(), 2);
        (Angle, Angle) truePoint = (truth.Directions[firstUser].Azimuth, truth.Directions[secondUser].Azimuth);
        return new LossLandscape(azimuths, azimuths, Loss, truePoint, (Label(firstUser), Label(secondUser)));

        // ‖E − a₁·h₁ − a₂·h₂‖², expanded.
        double Loss(int x, int y)
        {
            Complex cross = mutual.At(x, y) - first.Overlaps[x] - second.Overlaps[y];
            return (energy + first.Energies[x] + second.Energies[y] + (2 * cross.Real)) / truth.Capture.Samples.Length;
        }

        static string Label(int user) => $"Estimated angle of user {user} (°)";
    }

    private static Angle[] Azimuths(Angle? step)
    {
        double degrees = step?.Degrees ?? DefaultStepDegrees;
        Guard.InRange(degrees, LeastStepDegrees, 90, "The landscape's step in degrees", nameof(step));
        int steps = (int)Math.Ceiling((180 / degrees) - 1e-6);
        return [.. Enumerable.Range(0, steps + 1).Select(i => Angle.FromDegrees((180.0 * i / steps) - 90))];
    }

    /// <summary>The capture less the signals of the users that do not vary.</summary>
    private static Matrix<Complex> Residual(AntennaArray array, SimulatedCapture truth, int[] varied)
    {
        ArgumentNullException.ThrowIfNull(array);
        ArgumentNullException.ThrowIfNull(truth);
        Guard.CaptureFits(truth.Capture, array);
        Array.ForEach(varied, user => Guard.InRange(user, 0, truth.Directions.Count - 1, "The user's index"));
        Matrix<Complex> fixedGains = truth.Gains.MapIndexed((k, _, gain) => varied.Contains(k) ? 0 : gain);
        return array.WithoutOffsets(truth.Capture).ToMatrix() - (array.SteeringMatrix(truth.Directions) * fixedGains);
    }

    /// <summary>
    /// One user's signal a·h at each azimuth: its energy, and its overlap aᴴ·E·hᴴ with the residual E.
    /// </summary>
    private sealed class Sweep
    {
        public Sweep(AntennaArray array, SimulatedCapture truth, Matrix<Complex> residual, int user, Angle[] azimuths)
        {
            var gains = truth.Gains.Row(user);
            Angle elevation = truth.Directions[user].Elevation;
            Steering =
                array.SteeringMatrix(Array.ConvertAll(azimuths, azimuth => Direction.FromAngles(azimuth, elevation)));
            Energies = [.. Steering.ColumnNorms(2).Select(norm => Math.Pow(norm * gains.L2Norm(), 2))];
            Overlaps = [.. Steering.ConjugateTransposeThisAndMultiply(residual * gains.Conjugate())];
        }

        public Matrix<Complex> Steering { get; }

        public double[] Energies { get; }

        public Complex[] Overlaps { get; }
    }
}
