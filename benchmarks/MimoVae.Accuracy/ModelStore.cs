using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Training;

namespace MimoVae.Accuracy;

/// <summary>Keeps trained models in a folder, since scoring one again takes seconds and training it a minute.</summary>
internal sealed class ModelStore(string folder, string? rowFilter)
{
    public bool Wants(string name) => rowFilter is null || name.Contains(rowFilter, StringComparison.Ordinal);

    public string PathOf(string file) => Path.Combine(folder, file);

    /// <summary>A model trained with the defaults on 20,000 captures from −10 to 20 dB. The trainer is given the array and the number of users alone.</summary>
    public VaeModel Default(string name, CaptureSimulator scene, UserCount users) =>
        Get(name, () => VaeTrainer.For(scene.Array).WithUsers(users).Train(Scenes.Traffic(scene, 20_000)));

    public VaeModel Get(string name, Func<VaeModel> train)
    {
        string path = PathOf($"{name}.mimovae");
        if (!File.Exists(path))
        {
            TimeSpan start = Environment.CpuUsage.TotalTime;
            VaeModel model = train();
            model.Save(path);
            Console.Error.WriteLine($"Trained {name}: {model.History.Count} epochs, {(Environment.CpuUsage.TotalTime - start).TotalSeconds:F0} s of processor time. {string.Join(" ", model.Warnings)}");
        }

        return VaeModel.Load(path);
    }
}
