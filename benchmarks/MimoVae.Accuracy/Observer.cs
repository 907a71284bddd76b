using MimoVae.Training;

namespace MimoVae.Accuracy;

/// <summary>Handles progress on the training thread, where <see cref="Progress{T}"/> would post it to another.</summary>
internal sealed class Observer(Action<TrainingProgress> handle) : IProgress<TrainingProgress>
{
    public void Report(TrainingProgress value) => handle(value);
}
