using System.Diagnostics;
using MimoVae.Channels;
using MimoVae.Ofdm;
using MimoVae.Training;

namespace MimoVae.Accuracy;

/// <summary>The OFDM scenario, and the models and scores that its tables share.</summary>
internal static class OfdmScenes
{
    private const int TrainingCaptures = 4000;
    private const int UnseenCaptures = 1000;

    // The methods were tuned on other seeds than these.
    private const int TrainingSeed = 1;
    private const int UnseenSeed = 2;

    public static AntennaArray Line { get; } = AntennaArray.UniformLinear(32);

    public static OfdmGrid Grid { get; } = new(subcarriers: 64, spacingHz: 240e3);

    public static IEnumerable<SimulatedOfdmCapture> Traffic(OfdmSimulator site) =>
        site.WithSnrDb(-10, 20).WithSeed(TrainingSeed).Simulate(TrainingCaptures);

    public static SimulatedOfdmCapture[] Unseen(OfdmSimulator site, double snrDb) =>
        [.. site.WithSnrDb(snrDb).WithSeed(UnseenSeed).Simulate(UnseenCaptures)];

    /// <summary>The model of this name in the store. If there is none, it is trained with the defaults.</summary>
    public static OfdmModel Model(
        ModelStore models, string name, AntennaArray array, OfdmGrid grid, IEnumerable<OfdmCapture> captures)
    {
        string path = models.PathOf($"{name}.mimovae");
        if (!File.Exists(path))
        {
            Train(name, array, grid, captures).Save(path);
        }

        return OfdmModel.Load(path);
    }

    /// <summary>Trains with the defaults, and prints the time and the process's peak memory.</summary>
    public static OfdmModel Train(string name, AntennaArray array, OfdmGrid grid, IEnumerable<OfdmCapture> captures)
    {
        OfdmCapture[] inMemory = [.. captures];
        TimeSpan start = Environment.CpuUsage.TotalTime;
        var clock = Stopwatch.StartNew();
        OfdmModel model = OfdmTrainer.For(array, grid).Train(inMemory);
        double processorSeconds = (Environment.CpuUsage.TotalTime - start).TotalSeconds;
        using var process = Process.GetCurrentProcess();
        Console.Error.WriteLine(
            $"Trained {name} in {clock.Elapsed.TotalSeconds:F0} s, with {processorSeconds:F0} s of processor time and a peak of "
            + $"{process.PeakWorkingSet64 / 1e6:F0} MB. {string.Join(" ", model.Warnings)}");
        return model;
    }

    /// <summary>The mean squared difference in one sample, on the given subcarriers or on all.</summary>
    public static double Error(OfdmCapture estimate, OfdmCapture truth, IReadOnlyList<int>? subcarriers = null)
    {
        subcarriers ??= [.. Enumerable.Range(0, truth.Grid.Subcarriers)];
        return Enumerable.Range(0, truth.Elements)
            .SelectMany(
                element => subcarriers.Select(subcarrier => estimate[element, subcarrier] - truth[element, subcarrier]))
            .Average(difference => (double)difference.MagnitudeSquared);
    }

    /// <summary>The mean of some errors of channels with unit power, which is their NMSE, in dB.</summary>
    public static string Db(IEnumerable<double> errors) => $"{10 * Math.Log10(errors.Average()):F2}".Replace('-', '−');
}
