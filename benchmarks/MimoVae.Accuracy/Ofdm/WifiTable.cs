using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;
using MimoVae.Channels;
using MimoVae.IO;
using MimoVae.Ofdm;

namespace MimoVae.Accuracy;

/// <summary>
/// A Wi-Fi router's channels with noise added: trained on one recording, and scored on the other's pilots.
/// </summary>
internal static class WifiTable
{
    private const int Antennas = 4;
    private const int Subcarriers = 256;
    private const double SpacingHz = 312.5e3;

    public static void Print(ModelStore models)
    {
        var array = AntennaArray.UniformLinear(Antennas);
        double[] listed = NumericArray.Open(Recordings.PathOf("wifi/data_subcarriers.csv")).ReadReal();
        OfdmGrid grid = new OfdmGrid(Subcarriers, SpacingHz).WithPilots(listed.Select(subcarrier => (int)subcarrier));
        OfdmCapture[] first = Read("wifi/first.npy", grid);
        OfdmCapture[] second = Read("wifi/second.npy", grid);

        // Each capture gets its noise once, at an SNR from −10 to 20 dB.
        var random = new Xoshiro256StarStar(1);
        OfdmCapture[] traffic = Array.ConvertAll(
            first, channel => WithNoise(channel, (30 * random.NextDouble()) - 10, random));
        OfdmEstimator network = OfdmScenes.Model(models, "ofdm-wifi", array, grid, traffic).CreateEstimator();
        var oracle = new OracleLmmse(first);
        double[] snrsDb = [-10, 0, 10];
        OfdmCapture[][] sets = Array.ConvertAll(
            snrsDb, snrDb => Array.ConvertAll(second, channel => WithNoise(channel, snrDb, random)));

        Markdown.Header("Wi-Fi | −10 dB | 0 dB | 10 dB");
        Score(OfdmEstimator.Lmmse(array, grid, traffic));
        Row("LMMSE with clean channels", (capture, snrDb) => oracle.Estimate(capture, Math.Pow(10, -snrDb / 10)));
        Score(OfdmEstimator.Shrinkage(array, grid));
        Score(OfdmEstimator.Nomp(array, grid));
        Score(network);
        IEnumerable<string> stated = sets.Select(
            set => OfdmScenes.Db(set.Select(capture => network.Estimate(capture).SubcarrierErrors[grid.Pilots[0]])));
        Markdown.Row($"the network's stated error | {string.Join(" | ", stated)}");

        void Score(OfdmEstimator estimator) =>
            Row($"`{estimator}`", (capture, _) => estimator.Estimate(capture).Channel);

        void Row(string label, Func<OfdmCapture, double, OfdmCapture> estimate)
        {
            IEnumerable<string> cells = sets.Zip(snrsDb, (set, snrDb) =>
                OfdmScenes.Db(set.Zip(second, (capture, channel) => OfdmScenes.Error(estimate(capture, snrDb), channel, grid.Pilots))));
            Markdown.Row($"{label} | {string.Join(" | ", cells)}");
        }
    }

    /// <summary>The channels, each with unit power on its pilots and zeros elsewhere.</summary>
    private static OfdmCapture[] Read(string file, OfdmGrid grid)
    {
        HashSet<int> pilots = [.. grid.Pilots];
        return [.. NumericArray.Open(Recordings.PathOf(file)).ReadComplex().Chunk(Antennas * Subcarriers).Select(Normalise)];

        OfdmCapture Normalise(Complex[] samples)
        {
            Complex[] kept = [.. samples.Select((sample, index) => pilots.Contains(index % Subcarriers) ? sample : 0)];
            double level = Math.Sqrt(kept.Sum(sample => sample.MagnitudeSquared()) / (Antennas * pilots.Count));
            return new OfdmCapture(grid, Antennas, Array.ConvertAll(kept, sample => (Complex32)(sample / level)));
        }
    }

    private static OfdmCapture WithNoise(OfdmCapture channel, double snrDb, System.Random random)
    {
        var part = new Normal(0, Math.Sqrt(Math.Pow(10, -snrDb / 10) / 2), random);
        Complex32[] noisy = Array.ConvertAll(
            channel.Samples.ToArray(), sample => sample + new Complex32((float)part.Sample(), (float)part.Sample()));
        return new OfdmCapture(channel.Grid, channel.Elements, noisy);
    }
}
