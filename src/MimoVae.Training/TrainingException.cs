namespace MimoVae.Training;

/// <summary>
/// Training cannot give a usable model: it diverged, or the captures hold nothing to learn. The message says what to
/// change.
/// </summary>
public sealed class TrainingException : InvalidOperationException
{
    internal TrainingException(string message)
        : base(message)
    {
    }
}
