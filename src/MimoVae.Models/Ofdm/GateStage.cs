using MimoVae.Ofdm;
using TorchSharp.Modules;
using TorchSharp.Utils;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>
/// The layers of one stage of <see cref="GateNetwork"/>. Their names are those that <see cref="StageWeights"/> reads.
/// </summary>
internal sealed class GateStage : nn.Module
{
    /// <summary>An untrained gate is half open at five times the noise's power, and an untrained step is 1.5.</summary>
    private const float StartingGateBias = -2.2f;
    private const float StartingStepBias = -0.5f;

    private const double InputGain = 0.5;
    private const double ConvolutionGain = 0.7;
    private const double HeadGain = 0.1;

    [ComponentName(Name = "input")]
    private readonly CellLayer _input;

    [ComponentName(Name = "convolutions")]
    private readonly ModuleList<CellLayer> _convolutions = [];

    [ComponentName(Name = "head")]
    private readonly CellLayer _head;

    private readonly int _fold;

    public GateStage(MapGrid grid, int stage)
        : base(nameof(GateStage))
    {
        int dilation = NetworkShape.Dilations[stage];
        _fold = NetworkShape.Fold(grid);
        _input = CellLayer.Dense(NetworkShape.Features(stage) * _fold, NetworkShape.Width);
        _head = CellLayer.Dense(NetworkShape.Width, 2 * _fold);
        if (dilation > 0)
        {
            _convolutions.Add(CellLayer.OverDelayAndCells(NetworkShape.Width, dilation));
        }

        if (dilation > 0 && grid.Array.IsPlanar)
        {
            _convolutions.Add(CellLayer.AcrossRows(NetworkShape.Width, grid.Beams.X.Cells));
        }

        RegisterComponents();
        if (stage > 0)
        {
            register_parameter("edges", new Parameter(zeros([1 + (2 * NetworkShape.EdgeTerms)])));
        }
    }

    /// <summary>The factors of the second step's edge terms; null if the stage takes one step.</summary>
    public Tensor? Edges => has_parameter("edges") ? get_parameter("edges") : null;

    public void Initialize(Generator generator)
    {
        _input.Initialize(generator, InputGain);
        _head.Initialize(generator, HeadGain);
        foreach (CellLayer convolution in _convolutions)
        {
            convolution.Initialize(generator, ConvolutionGain);
        }

        using IDisposable frozen = no_grad();
        float[] biases = [.. Enumerable.Repeat(StartingGateBias, _fold), .. Enumerable.Repeat(StartingStepBias, _fold)];
        _head.Bias.copy_(HostTensors.FromFloats(biases, [biases.Length], CPU));
    }

    /// <summary>The next state. All tensors are [batch, delay cells, cells, channels].</summary>
    public Tensor Update(Tensor? state, Tensor features)
    {
        Tensor next = _input.forward(features);
        next = (state is null ? next : next.Plus(state)).relu_();
        foreach (CellLayer convolution in _convolutions)
        {
            next = next.Plus(convolution.forward(next)).relu_();
        }

        return next;
    }

    /// <summary>The gates, and the steps as shares of their largest, both folded.</summary>
    public (Tensor Gates, Tensor Steps) Read(Tensor state, Tensor firstFeature)
    {
        Tensor[] logits = _head.forward(state).split(_fold, dim: 3);
        return (logits[0].Plus(firstFeature, NetworkShape.GateSlope).sigmoid(), logits[1].contiguous().sigmoid());
    }
}
