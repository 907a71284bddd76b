namespace MimoVae.Inference;

/// <summary>Which networks a model's tensors belong to.</summary>
/// <param name="AoaPath">The kind of AoA path. Only <see cref="Compact"/> runs without TorchSharp.</param>
/// <param name="ChannelPath">
/// The kind of channel path. Only <see cref="Compact"/> and <see cref="ClosedForm"/> run without TorchSharp.
/// </param>
/// <param name="Settings">Whatever else the paths need to be built again, such as a width.</param>
internal sealed record Architecture(string AoaPath, string ChannelPath, IReadOnlyDictionary<string, double> Settings)
{
    public const string Compact = "compact";
    public const string ClosedForm = "closed-form";

    /// <summary>The paper's channel ResNet-18 with a head that gives a linear combiner.</summary>
    public const string Combiner = "resnet18-combiner";

    /// <summary>The setting that gives the width of a Compact AoA path's offset head. A path without one lacks it.</summary>
    public const string OffsetWidth = "offset_width";

    public bool HasOffsetHead => Settings.ContainsKey(OffsetWidth);
}
