using MathNet.Numerics.Random;
using MimoVae.Channels;
using MimoVae.Evaluation;
using MimoVae.Inference;
using MimoVae.IO;
using MimoVae.Subspace;
using MimoVae.Training;

namespace MimoVae.Accuracy;

/// <summary>Two real planar arrays. Training and calibration get the captures alone; the truth only scores.</summary>
internal static class PlanarRecordingTables
{
    private const string Columns = "estimator | median° | 90th percentile° | RMSE°";

    private static readonly Sector s_cone = Sector.Cone(Angle.FromDegrees(60));

    /// <summary>Three recorded vectors with Rayleigh gains, 40 snapshots, 10 dB. Training and scoring mix different halves of the sweep.</summary>
    public static void Mixtures(ModelStore models)
    {
        (AntennaArray array, Labelled[] all) = Recordings.ReadPlanar("mmwave60/planar32");
        var random = new Xoshiro256StarStar(1);
        random.Shuffle(all);
        Labelled[] training = Mix(all[..(all.Length / 2)], 5000, random), unseen = Mix(all[(all.Length / 2)..], 2000, random);
        VaeModel model = Train(models, "mixtures", array, 3, s_cone, Boresight(), training);
        Markdown.Header(Columns);
        Row("MUSIC, calibrated on the reference alone", Music(OnReference(array), 3, s_cone), unseen);
        Row("MUSIC, with the model's calibration", Music(model.Array, 3, s_cone), unseen);
        Row("self-calibrated model", model.CreateEstimator(), unseen);
    }

    /// <summary>Every other link trains, and the rest are scored.</summary>
    public static void Bluetooth(ModelStore models)
    {
        (AntennaArray array, Labelled[] all) = Recordings.ReadPlanar("ble/planar16");
        double[] links = NumericArray.Open(Recordings.PathOf("ble/planar16_link.npy")).ReadReal();
        List<double> names = [.. links.Distinct().Order()];
        Labelled[] first = [.. all.Where((_, i) => names.IndexOf(links[i]) % 2 == 0)], second = [.. all.Except(first)];
        Markdown.Header("estimator | scored on | median° | 90th percentile° | RMSE°");
        (string Name, Labelled[] Unseen, Labelled[] Training)[] folds = [("odd links", second, first), ("even links", first, second)];
        Fold("MUSIC", (_, _) => Music(array, 1, array.DefaultSector));
        Fold("model", (name, training) => Train(models, $"ble-{name}", array, 1, array.DefaultSector, null, training).CreateEstimator());
        Fold("self-calibrated model, no reference", (name, training) => Train(models, $"ble-calibrated-{name}", array, 1, array.DefaultSector, new(), training).CreateEstimator());

        void Fold(string method, Func<string, Labelled[], IChannelEstimator> create)
        {
            var both = new Scorer();
            foreach ((string name, Labelled[] unseen, Labelled[] training) in folds)
            {
                IChannelEstimator estimator = create(name.Replace(' ', '-'), training);
                Row($"{method} | {name}", estimator, unseen);
                Array.ForEach(unseen, labelled => both.Add(estimator.Estimate(labelled.Capture), labelled.Truth));
            }

            Row($"{method} | both", both);
        }
    }

    private static CalibrationOptions Boresight() => new() { Reference = CaptureFile.Open(Recordings.PathOf("mmwave60/planar32_boresight.npy")).Single() };

    private static AntennaArray OnReference(AntennaArray array) => array.WithCalibration(new(Boresight().Reference!.ToMatrix().Column(0)));

    private static SpectralEstimator Music(AntennaArray array, int users, Sector sector) => ClassicalEstimator.For(array).WithUsers(users).WithSector(sector).Music();

    private static VaeModel Train(ModelStore models, string name, AntennaArray array, int users, Sector sector, CalibrationOptions? calibration, Labelled[] data) => models.Get(name, () =>
    {
        VaeTrainer trainer = VaeTrainer.For(array).WithUsers(users).WithSector(sector);
        return (calibration is null ? trainer : trainer.WithSelfCalibration(calibration)).Train(data.Select(labelled => labelled.Capture));
    });

    private static Labelled[] Mix(Labelled[] vectors, int count, Random random) => [.. Enumerable.Range(0, count).Select(_ =>
    {
        Labelled[] users;
        do
        {
            users = random.GetItems(vectors, 3);
        }
        while (users.Where((user, k) => user.Truth[0].AngleTo(users[(k + 1) % 3].Truth[0]).Degrees < 1).Any());

        return Recordings.Mix(users, random);
    })];

    private static void Row(string name, IChannelEstimator estimator, Labelled[] data)
    {
        var scorer = new Scorer();
        Array.ForEach(data, labelled => scorer.Add(estimator.Estimate(labelled.Capture), labelled.Truth));
        Row(name, scorer);
    }

    private static void Row(string name, Scorer scorer)
    {
        var score = scorer.ToScore();
        Markdown.Row($"{name} | {score.MedianDegrees.Value:F2} | {score.Percentile90Degrees.Value:F2} | {score.RmseDegrees.Value:F2}");
    }
}
