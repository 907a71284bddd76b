namespace MimoVae.Training.Tests;

internal sealed class Observer(Action<TrainingProgress> handle) : IProgress<TrainingProgress>
{
    public void Report(TrainingProgress value) => handle(value);
}
