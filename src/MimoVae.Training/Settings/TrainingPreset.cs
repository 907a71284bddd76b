namespace MimoVae.Training;

/// <summary>A pair of networks with the schedule that suits them.</summary>
public enum TrainingPreset
{
    /// <summary>
    /// Small networks in beamspace. They train in about a minute on a processor and deploy without libtorch.
    /// </summary>
    Compact = 0,

    /// <summary>Two ResNet-18s with the published hyperparameters. The full recipe takes days on a processor.</summary>
    Paper = 1,
}
