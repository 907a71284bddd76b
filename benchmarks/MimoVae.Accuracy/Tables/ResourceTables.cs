using System.Diagnostics;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Training;

namespace MimoVae.Accuracy;

/// <summary>The time and memory of default training. These always train; the model is kept only if there is none yet.</summary>
internal static class ResourceTables
{
    public static void Default(ModelStore models)
    {
        VaeModel model = Measure("20,000 in memory", Scenes.Traffic(Scenes.Standard, 20_000).ToList());
        models.Get("rayleigh", () => model);
    }

    public static void Stream(ModelStore _) => Measure("400,000 streamed", Scenes.Traffic(Scenes.Standard, 400_000));

    private static VaeModel Measure(string name, IEnumerable<Capture> captures)
    {
        var memory = new SortedDictionary<int, long>();
        TimeSpan processor = Environment.CpuUsage.TotalTime, preparation = default;
        var clock = Stopwatch.StartNew();
        VaeModel model = VaeTrainer.For(Scenes.Standard.Array).WithUsers(3).Train(captures, new Observer(progress =>
        {
            preparation = progress.Phase is null ? clock.Elapsed : preparation;
            if (!memory.ContainsKey(progress.Epochs))
            {
                memory[progress.Epochs] = Environment.WorkingSet;
            }
        }));
        using var process = Process.GetCurrentProcess();
        Markdown.Header("captures | epochs | seconds | of them reading and preparing | processor seconds | MB after the first epoch | half-way | after the last | peak");
        Markdown.Row($"{name} | {model.History.Count} | {clock.Elapsed.TotalSeconds:F0} | {preparation.TotalSeconds:F0} | {(Environment.CpuUsage.TotalTime - processor).TotalSeconds:F0} | "
            + $"{memory[1] / 1e6:F0} | {memory[(model.History.Count + 1) / 2] / 1e6:F0} | {memory[model.History.Count] / 1e6:F0} | {process.PeakWorkingSet64 / 1e6:F0}");
        return model;
    }
}
