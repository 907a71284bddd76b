using MimoVae.Channels;
using MimoVae.Inference;
using TorchSharp;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>An AoA path and a channel path, which it owns, and their form in a model file.</summary>
internal sealed class DualPathEncoder : nn.Module
{
    private const string AoaWidth = "aoa_width";
    private const string ChannelWidth = "channel_width";
    private const string Snapshots = "snapshots";

    private DualPathEncoder(PathContext context, AoaPath aoa, ChannelPath channel)
        : base(nameof(DualPathEncoder))
    {
        Aoa = aoa;
        Channel = channel;
        register_module("aoa", aoa);
        register_module("channel", channel);
        var settings = new Dictionary<string, double> { [Snapshots] = context.Snapshots };
        if (aoa.Width is { } aoaWidth)
        {
            settings[AoaWidth] = aoaWidth;
        }

        if (aoa.Offsets is { } offsets)
        {
            settings[Architecture.OffsetWidth] = offsets.Width;
        }

        if (channel.Width is { } channelWidth)
        {
            settings[ChannelWidth] = channelWidth;
        }

        Architecture = new Architecture(aoa.Kind, channel.Kind, settings);
    }

    public AoaPath Aoa { get; }

    public ChannelPath Channel { get; }

    public Architecture Architecture { get; }

    public bool AcceptsAnySnapshots => Aoa.AcceptsAnySnapshots && Channel.AcceptsAnySnapshots;

    /// <summary>Whether the trainer has both paths' backward passes in managed code.</summary>
    public bool HasManagedGradient =>
        Aoa is CompactAoaResNet { HasManagedGradient: true } && Channel is CompactChannelResNet or ClosedFormChannelPath;

    /// <summary>Builds both paths and moves them to a device. Their weights are still to be drawn or loaded.</summary>
    public static DualPathEncoder Create(
        PathContext context, Func<PathContext, AoaPath> createAoa, Func<PathContext, ChannelPath> createChannel, Device device)
    {
        LibTorch.Load();
        AoaPath aoa = createAoa(context) ?? throw new ArgumentException("The AoA path's factory returned null.", nameof(createAoa));
        try
        {
            ChannelPath channel = createChannel(context)
                ?? throw new ArgumentException("The channel path's factory returned null.", nameof(createChannel));
            return new DualPathEncoder(context, aoa, channel).to(device);
        }
        catch
        {
            aoa.Dispose();
            throw;
        }
    }

    public static PathContext ContextOf(VaeModel model) =>
        new(model.Array, model.Sector, model.Users, Setting(model.Architecture, Snapshots));

    /// <summary>Builds the AoA path that a model file names.</summary>
    public static AoaPath CreateAoaPath(Architecture architecture, PathContext context) => architecture.AoaPath switch
    {
        Architecture.Compact => new CompactAoaResNet(
            context, Setting(architecture, AoaWidth), architecture.HasOffsetHead ? Setting(architecture, Architecture.OffsetWidth) : null),
        ResNet18.Kind => new PaperAoaResNet(context, Setting(architecture, AoaWidth)),
        _ => throw NotBuiltIn("AoA", architecture.AoaPath),
    };

    /// <summary>The same by the caller's factory, if there is one.</summary>
    public static AoaPath CreateAoaPath(Architecture architecture, PathContext context, Func<PathContext, AoaPath>? factory)
    {
        if (factory is null)
        {
            return CreateAoaPath(architecture, context);
        }

        // No public constructor gives a Compact path the offset head that the trainer does.
        AoaPath given = factory(context);
        if (architecture.HasOffsetHead && given is CompactAoaResNet && given.Width == Setting(architecture, AoaWidth))
        {
            given.Dispose();
            return CreateAoaPath(architecture, context);
        }

        return given;
    }

    /// <summary>Builds the channel path that a model file names.</summary>
    public static ChannelPath CreateChannelPath(Architecture architecture, PathContext context) => architecture.ChannelPath switch
    {
        Architecture.ClosedForm => new ClosedFormChannelPath(),
        Architecture.Compact => new CompactChannelResNet(context, Setting(architecture, ChannelWidth)),
        ResNet18.Kind => new PaperChannelResNet(context, Setting(architecture, ChannelWidth)),
        Architecture.Combiner => new CombinerChannelResNet(context, Setting(architecture, ChannelWidth)),
        _ => throw NotBuiltIn("channel", architecture.ChannelPath),
    };

    private static NotSupportedException NotBuiltIn(string path, string kind) =>
        new($"This model's {path} path, '{kind}', is not one of MimoVae's own. Pass the factory that it was trained with.");

    private static int Setting(Architecture architecture, string name) =>
        architecture.Settings.TryGetValue(name, out double value) && value is >= 1 and <= Limits.Snapshots
            ? (int)value
            : throw new MimoVaeFormatException(
                $"The model's setting '{name}' is missing or out of range. Train the model again.");
}
