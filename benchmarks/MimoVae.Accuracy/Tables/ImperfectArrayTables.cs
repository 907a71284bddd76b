using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Random;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.IO;
using MimoVae.Subspace;

namespace MimoVae.Accuracy;

/// <summary>The untrained estimator on arrays that are not as it was told.</summary>
internal static class ImperfectArrayTables
{
    private const int References = 9;
    private const int Draws = 5;
    private const double LeastSeparation = 0.3;

    /// <summary>One second of a band of 195,312.5 Hz.</summary>
    private const int TelescopeSnapshots = 195_312;

    /// <summary>Response errors that are drawn anew for each user and capture, at 10 dB.</summary>
    public static void Mismatch()
    {
        Markdown.Header("N | users | at least | intervals hold, % | right count, % | wrong count marked `fits`, %");
        foreach ((int elements, int users) in ((int, int)[])[(4, 1), (4, 2), (8, 3), (32, 3)])
        {
            CaptureSimulator scene = CaptureSimulator.For(AntennaArray.UniformLinear(elements)).WithUsers(users);
            var estimator = new MaximumLikelihoodEstimator(scene.Array, UserCount.Between(0, Math.Min(users + 2, elements - 1)));
            if (users > 1)
            {
                MismatchRow($"{elements} | {users} | half a beam apart", estimator, scene.WithMinimumCosineSeparation(1.0 / elements));
            }

            MismatchRow($"{elements} | {users} | {(users > 1 ? "1° apart" : "")}", estimator, scene);
        }
    }

    public static void RealIntervals()
    {
        Markdown.Header("captures | right count | intervals hold: azimuth | elevation | `poor_fit`");
        Capture[] captures = [.. CaptureFile.Open(Recordings.PathOf("mmwave60/line6.npy"))];
        var truth = TruthFile.Read(Recordings.PathOf("mmwave60/line6_truth_deg.npy"), captures.Length);
        var estimator = new MaximumLikelihoodEstimator(AntennaArray.UniformLinear(6, 0.58), 1, Sector.FromDegrees(-55, 55));
        var line = new Trust(estimator, captures.Zip(truth.Directions));
        Markdown.Row($"`line6`, one user given | | {line.AzimuthsHeld:F1}% | | {line.PoorFits:F1}%");

        (AntennaArray array, Labelled[] all) = Recordings.ReadPlanar("mmwave60/planar32");
        Labelled[] vectors = [.. all.Where(vector => vector.Truth[0].AngleTo(Direction.Boresight).Degrees <= 45)];
        for (int draw = 1; draw <= Draws; draw++)
        {
            var random = new Xoshiro256StarStar(draw);
            random.Shuffle(vectors);
            var calibrated = new MaximumLikelihoodEstimator(Calibrate(array, vectors[..References]), UserCount.Between(0, 4));
            var pairs = new Trust(calibrated, Enumerable.Range(0, 1000).Select(_ => MixPair(vectors[References..], random)));
            Markdown.Row(
                $"pairs from `planar32`, draw {draw} | {pairs.RightCounts:F1}% | {pairs.AzimuthsHeld:F1}% "
                + $"| {pairs.ElevationsHeld:F1}% | {pairs.PoorFits:F1}%");
        }
    }

    /// <summary>Three sources in the sky, from a covariance.</summary>
    public static void Telescope()
    {
        var array = PositionFile.Read(Recordings.PathOf("lofar/positions.npy"));
        Direction[] sources = [.. Triples("truth_xyz").Select(vector => Direction.FromVector(vector[0], vector[1], vector[2]))];
        var estimator = new MaximumLikelihoodEstimator(array, sources.Length, Sector.Full);
        SpectralEstimator music = ClassicalEstimator.For(array).WithUsers(sources.Length).WithSector(Sector.Full).Music();
        Markdown.Header("polarisation | estimator | Cassiopeia A° | Cygnus A° | the Sun°");
        IEnumerable<Capture> covariances = CaptureFile.Open(Recordings.PathOf("lofar/covariance.npy"), new() { Layout = "ces" });
        foreach ((int index, Capture covariance) in covariances.Index())
        {
            Row($"{index + 1} | `ml`", estimator.Estimate(covariance.ToMatrix(), TelescopeSnapshots));
            Row($"{index + 1} | MUSIC", music.Estimate(covariance.ToMatrix(), TelescopeSnapshots));
        }

        void Row(string name, ChannelEstimate estimate)
        {
            IEnumerable<double> errors = sources.Select(source => estimate.Users.Min(user => user.Direction.AngleTo(source).Degrees));
            Markdown.Row($"{name} | {string.Join(" | ", errors.Select(error => $"{error:F2}"))}");
        }

        static IEnumerable<double[]> Triples(string name) => NumericArray.Open(Recordings.PathOf($"lofar/{name}.npy")).ReadReal().Chunk(3);
    }

    private static void MismatchRow(string name, IChannelEstimator estimator, CaptureSimulator ideal)
    {
        CaptureSimulator[] scenes = [ideal, ideal.WithResponseErrorsDb(-30), ideal.WithResponseErrorsDb(-20), ideal.WithResponseErrorsDb(-10)];
        Trust[] trusts = Array.ConvertAll(scenes, scene => new Trust(estimator, Scenes.Unseen(scene, 10, 3000)));
        Markdown.Row(
            $"{name} | {Cell(trust => trust.AzimuthsHeld)} | {Cell(trust => trust.RightCounts)} "
            + $"| {Cell(trust => trust.WrongCountsThatFit)}");

        string Cell(Func<Trust, double> figure) => string.Join(" / ", trusts.Select(trust => $"{figure(trust):F1}"));
    }

    /// <summary>The element gains are what the labelled vectors have in common, once each is divided by its ideal response.</summary>
    private static AntennaArray Calibrate(AntennaArray array, Labelled[] references)
    {
        var ratios = Matrix<Complex>.Build.DenseOfColumnVectors(
            references.Select(vector => vector.Capture.ToMatrix().Column(0).PointwiseDivide(array.SteeringVector(vector.Truth[0]))));
        return array.WithCalibration(new(ratios.Svd().U.Column(0)));
    }

    private static Labelled MixPair(Labelled[] vectors, Random random)
    {
        while (true)
        {
            Labelled[] pair = random.GetItems(vectors, 2);
            Direction first = pair[0].Truth[0];
            Direction second = pair[1].Truth[0];
            if (double.Hypot(first.Ux - second.Ux, first.Uy - second.Uy) >= LeastSeparation)
            {
                return Recordings.Mix(pair, random);
            }
        }
    }
}
