using TorchSharp;
using TorchSharp.Modules;
using TorchSharp.Utils;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>
/// The 18-layer ResNet of He, Zhang, Ren and Sun (2016) on two input channels: [batch, 2, rows, columns] to
/// [batch, outputs].
/// </summary>
internal sealed class ResNet18 : nn.Module<Tensor, Tensor>
{
    public const int PublishedWidth = 64;
    public const string Kind = "resnet18";

    /// <summary>A width is a multiple of this.</summary>
    public const int WidthStep = 16;

    public const int MostWidth = 256;

    /// <summary>The head's starting weights are scaled by this, so that its outputs start near zero.</summary>
    private const double HeadShrinkage = 0.1;

    /// <summary>With the usual scale of 1, the networks need over twice the steps for the same early loss.</summary>
    private const double StartingBranchScale = 0.1;

    private const int Stages = 4;

    [ComponentName(Name = "body")]
    private readonly Sequential _body;

    public ResNet18(int width, int outputs)
        : base(nameof(ResNet18))
    {
        if (width is < WidthStep or > MostWidth || width % WidthStep != 0)
        {
            throw new ArgumentOutOfRangeException(
                nameof(width),
                $"A ResNet-18's width must be a multiple of {WidthStep} up to {MostWidth}, "
                + $"since libtorch's convolution gradients are unreliable otherwise; got {width}.");
        }

        List<nn.Module<Tensor, Tensor>> layers =
            [.. Normalised(2, width, kernel: 7, stride: 2), nn.ReLU(), nn.MaxPool2d(3, stride: 2, padding: 1)];
        for (int stage = 0; stage < Stages; stage++)
        {
            int channels = width << stage;
            layers.Add(stage == 0 ? new BasicBlock(channels, channels, stride: 1) : new BasicBlock(channels / 2, channels, stride: 2));
            layers.Add(new BasicBlock(channels, channels, stride: 1));
        }

        _body = nn.Sequential(layers);
        Head = nn.Linear(FeaturesAt(width), outputs);
        RegisterComponents();
    }

    [field: ComponentName(Name = "head")]
    public Linear Head { get; }

    /// <summary>The number of features that the pooling leaves for the head.</summary>
    public static int FeaturesAt(int width) => width << (Stages - 1);

    /// <summary>
    /// Scales freshly drawn weights so that the head answers near zero and each block adds little to its input. The
    /// network then starts shallow, and takes up its depth as it learns.
    /// </summary>
    public void StartQuietly()
    {
        using DisposeScope scope = NewDisposeScope();
        using IDisposable frozen = no_grad();
        Head.weight!.Scale(HeadShrinkage);
        foreach (BasicBlock block in _body.children().OfType<BasicBlock>())
        {
            block.SetBranchScale(StartingBranchScale);
        }
    }

    public override Tensor forward(Tensor input)
    {
        // With the channels last in memory, pooling and batch normalisation are vectorised however small the image is.
        Tensor channelsLast = input.permute(0, 2, 3, 1).contiguous().permute(0, 3, 1, 2);
        Tensor features = _body.forward(channelsLast).mean([2, 3]);
        return Head.forward(features);
    }

    private static nn.Module<Tensor, Tensor>[] Normalised(int inputs, int outputs, int kernel, int stride) =>
        [new ImageConvolution(inputs, outputs, kernel, stride), new BatchNormalisation(outputs)];

    private sealed class BasicBlock : nn.Module<Tensor, Tensor>
    {
        [ComponentName(Name = "branch")]
        private readonly Sequential _branch;

        [ComponentName(Name = "shortcut")]
        private readonly Sequential? _shortcut;

        public BasicBlock(int inputs, int outputs, int stride)
            : base(nameof(BasicBlock))
        {
            nn.Module<Tensor, Tensor>[] branch =
                [.. Normalised(inputs, outputs, 3, stride), nn.ReLU(), .. Normalised(outputs, outputs, 3, 1)];
            _branch = nn.Sequential(branch);
            _shortcut = stride > 1 ? nn.Sequential(Normalised(inputs, outputs, 1, stride)) : null;
            RegisterComponents();
        }

        /// <summary>Sets the scale of the normalisation that ends the branch.</summary>
        public void SetBranchScale(double scale)
        {
            Tensor weight = _branch.children().Last().get_parameter("weight")!;
            weight.copy_(ones_like(weight).Times(scale));
        }

        public override Tensor forward(Tensor input) =>
            _branch.forward(input).Plus(_shortcut?.forward(input) ?? input).relu_();
    }
}
