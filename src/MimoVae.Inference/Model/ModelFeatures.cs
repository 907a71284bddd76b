namespace MimoVae.Inference;

/// <summary>
/// What a model can need beyond format 1. A reader skips header keys and tensors that it does not know, so every
/// addition that changes a model's answers has a row here. A reader without that row refuses the model by its name.
/// </summary>
internal static class ModelFeatures
{
    /// <summary>Each feature's name in files, which never changes, and whether a model needs it.</summary>
    private static readonly (string Name, Func<VaeModel, bool> IsNeededBy)[] s_features = [];

    public static string[] Known => Array.ConvertAll(s_features, feature => feature.Name);

    public static string[] NeededBy(VaeModel model) =>
        [.. s_features.Where(feature => feature.IsNeededBy(model)).Select(feature => feature.Name)];
}
