using MathNet.Numerics;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Training;

namespace MimoVae.Fuzz;

/// <summary>The files that training writes.</summary>
internal static class ModelTargets
{
    public const string Resume = "checkpoint-resume";

    /// <param name="folder">Where to write seeds.</param>
    /// <param name="modelPaths">Models to mutate; without any, the release's own are taken.</param>
    public static IEnumerable<Target> For(string folder, string[] modelPaths)
    {
        Seed withParts = CalibrationSeeds.Model(folder);
        Seed[] models = modelPaths.Length > 0
            ? [.. modelPaths.Select(Seed.Load)]
            : [.. Seed.Fixtures("line.mimovae plane.mimovae"), withParts];
        return
        [
            .. ContainerTargets.For("model", models, ReadModel),
            ContainerTargets.Header("model-parts", withParts, ReadModel),
            .. ContainerTargets.For("checkpoint", Seed.Fixtures("line.checkpoint"), path => Checkpoint.Load(path)),
        ];
    }

    /// <summary>Resumes a tiny run from a checkpoint whose header was mutated. It needs libtorch.</summary>
    public static Target ForResuming(string folder)
    {
        var array = AntennaArray.UniformLinear(4);
        Capture[] captures = [.. CaptureSimulator.For(array).WithUsers(1).WithSnapshots(4).WithSnrDb(10).Simulate(100).Select(scene => scene.Capture)];
        VaeTrainer trainer = VaeTrainer.For(array).WithUsers(1).WithWidth(8).WithEpochs(1, 1);
        string seed = Path.Combine(folder, "tiny.checkpoint");
        trainer.WithCheckpoint(seed).Train(captures);
        return ContainerTargets.Header(Resume, Seed.Load(seed), path =>
        {
            try
            {
                trainer.WithEpochs(1, 2).WithCheckpoint(path, resume: true).Train(captures);
            }
            catch (ArgumentException failure) when (failure.Message.Contains("belongs to another run", StringComparison.Ordinal))
            {
                throw new MimoVaeFormatException(failure.Message);
            }
        });
    }

    /// <summary>A model that loads must also estimate.</summary>
    private static void ReadModel(string path)
    {
        const int Snapshots = 4;
        VaeModel model = VaeModel.Load(path);
        if (!model.RequiresTorch)
        {
            int elements = model.Array.Elements;
            Complex32[] samples = [.. Enumerable.Range(0, Snapshots * elements).Select(i => new Complex32(MathF.Sin(i * i), MathF.Cos(i)))];
            model.CreateEstimator(refine: false).Estimate(new Capture(elements, Snapshots, samples));
        }
    }
}
