using System.Diagnostics;
using MathNet.Numerics;
using MathNet.Numerics.Random;
using MathNet.Numerics.Statistics;
using MimoVae.Channels;
using MimoVae.Evaluation;
using MimoVae.Inference;
using MimoVae.IO;
using Faults = MimoVae.Accuracy.FaultyReceiver.Faults;

namespace MimoVae.Accuracy;

/// <summary>Self-calibration that is asked for everything, and then <c>ml</c> on unseen captures.</summary>
internal static class ReceiverTables
{
    private const int TrafficCaptures = 3000;
    private const int UnseenCaptures = 3000;

    /// <summary>The seed of the receivers' faults, and of the captures that are scored.</summary>
    private const int Seed = 2024;

    private const int Draws = 10;

    private static readonly CalibrationOptions s_everything = new() { LearnNoise = true, LearnPositions = true, LearnCoupling = true };

    private static readonly (string Name, Faults Faults, int References)[] s_receivers =
    [
        ("ideal", Faults.None, 1),
        ("noise spread over ±10 dB", Faults.UnevenNoise, 1),
        ("two interferers", Faults.Interferers, 1),
        ("DC offsets", Faults.Offsets, 1),
        ("misplaced elements, with no overall stretch", Faults.Positions, 1),
        ("misplaced elements, as drawn", Faults.Positions | Faults.Stretch, 1),
        ("the same", Faults.Positions | Faults.Stretch, 3),
        ("coupling", Faults.Coupling, 1),
        ("the same", Faults.Coupling, 13),
        ("all at once", Faults.All, 1),
        ("the same", Faults.All, 13),
    ];

    /// <summary>Prints a table for each array. The row filter picks arrays by their names.</summary>
    public static void Simulated(ModelStore filter)
    {
        (string Name, AntennaArray Array, int Users)[] arrays =
        [
            ("line32", AntennaArray.UniformLinear(32), 3),
            ("line8, one user", AntennaArray.UniformLinear(8), 1),
            ("line8, two users", AntennaArray.UniformLinear(8), 2),
            ("plane", AntennaArray.Rectangular(8, 8), 3),
        ];
        foreach ((string arrayName, AntennaArray array, int users) in arrays.Where(array => filter.Wants(array.Name)))
        {
            Markdown.Header($"{arrayName} | references | uncalibrated | calibrated | told the faults | seconds");
            foreach ((string name, Faults faults, int references) in s_receivers)
            {
                Markdown.Row($"{name} | {references} | {Measure(new(array, users, faults, Seed), users, references)}");
            }

            Console.WriteLine($"Peak memory so far: {Process.GetCurrentProcess().PeakWorkingSet64 / 1e6:F0} MB.");
        }
    }

    /// <summary>Each draw picks the references at random, learns from half of the other captures, and scores the rest.</summary>
    public static void RealPlane()
    {
        (AntennaArray array, Labelled[] all) = Recordings.ReadPlanar("mmwave60/planar32");
        Capture boresight = CaptureFile.Open(Recordings.PathOf("mmwave60/planar32_boresight.npy")).Single();
        Markdown.Header("references | asked for | median° | intervals hold: azimuth, % | elevation, %");
        Row("its boresight capture", 0, "gains", new() { Reference = boresight });
        foreach (int references in (int[])[9, 25])
        {
            Row($"{references}", references, "gains", new());
            Row($"{references}", references, "everything", s_everything);
        }

        Row("300", 300, "gains", new());

        void Row(string name, int references, string asked, CalibrationOptions options)
        {
            double[][] draws = [.. Enumerable.Range(Seed, Draws).Select(draw => ScoreDraw(array, all, references, options, draw))];
            Markdown.Row($"{name} | {asked} | {Spread(0, "F2")} | {Spread(1, "F0")} | {Spread(2, "F0")}");

            string Spread(int figure, string format)
            {
                double[] values = Array.ConvertAll(draws, draw => draw[figure]);
                return $"{values.Mean().ToString(format, null)} ({values.Min().ToString(format, null)} to {values.Max().ToString(format, null)})";
            }
        }
    }

    /// <summary>The median error, and the shares of intervals that hold on each axis.</summary>
    private static double[] ScoreDraw(AntennaArray array, Labelled[] all, int references, CalibrationOptions options, int seed)
    {
        Labelled[] shuffled = [.. all];
        new Xoshiro256StarStar(seed).Shuffle(shuffled);
        int firstUnseen = (all.Length + references) / 2;
        options = options with { References = [.. shuffled[..references].Select(reference => (reference.Capture, reference.Truth[0]))] };
        IEnumerable<Capture> traffic = shuffled[references..firstUnseen].Select(labelled => labelled.Capture);
        AntennaArray calibrated = array.WithCalibration(SelfCalibration.Learn(array, 1, traffic, options).Calibration);

        Labelled[] unseen = shuffled[firstUnseen..];
        var estimator = new MaximumLikelihoodEstimator(calibrated, 1);
        var trust = new Trust(estimator, unseen);
        var scorer = new Scorer();
        Array.ForEach(unseen, labelled => scorer.Add(estimator.Estimate(labelled.Capture), labelled.Truth));
        return [scorer.ToScore().MedianDegrees.Value, trust.AzimuthsHeld, trust.ElevationsHeld];
    }

    /// <summary>Each RMSE is over the bound of someone who knows the faults.</summary>
    private static string Measure(FaultyReceiver receiver, int users, int references)
    {
        AntennaArray nominal = receiver.Array.WithCalibration(null);
        Capture[] traffic = Array.ConvertAll(receiver.Simulate(TrafficCaptures, seed: 1), truth => truth.Capture);
        CalibrationOptions options = s_everything with { References = receiver.References(Spread(nominal, references)) };
        TimeSpan start = Environment.CpuUsage.TotalTime;
        ArrayCalibration learned = SelfCalibration.Learn(nominal, users, traffic, options).Calibration;
        double seconds = (Environment.CpuUsage.TotalTime - start).TotalSeconds;

        SimulatedCapture[] unseen = receiver.Simulate(UnseenCaptures, Seed);
        double bound = CramerRaoBound.RootMeanSquare(receiver.Array, unseen).Degrees;
        return $"{Ratio(nominal):F2} | {Ratio(nominal.WithCalibration(learned)):F2} | {Ratio(receiver.Array):F2} | {seconds:F1}";

        double Ratio(AntennaArray array) => Scorer.Evaluate(new MaximumLikelihoodEstimator(array, users), unseen).RmseDegrees.Value / bound;
    }

    /// <summary>Boresight alone, or evenly over ±60°, or a sunflower's spiral out to 55°.</summary>
    private static IEnumerable<Direction> Spread(AntennaArray array, int count)
    {
        const double SpiralRadius = 0.82;
        const double GoldenAngle = 2.39996;
        if (count == 1)
        {
            return [Direction.Boresight];
        }

        return array.IsPlanar
            ? Enumerable.Range(0, count)
                .Select(i => System.Numerics.Complex.FromPolarCoordinates(SpiralRadius * Math.Sqrt(i / (count - 1.0)), i * GoldenAngle))
                .Select(point => Direction.FromCosines(point.Real, point.Imaginary))
            : Generate.LinearSpaced(count, -60, 60).Select(degrees => Direction.FromDegrees(degrees));
    }
}
