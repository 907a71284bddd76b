using MimoVae.Inference;
using MimoVae.Ofdm;
using TorchSharp;
using TorchSharp.Modules;
using TorchSharp.Utils;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>
/// The network of <see cref="NetworkShape"/> for training, which <see cref="NetworkDenoiser"/> repeats in managed code.
/// No gradient passes through the features: it made training slower and its result worse.
/// </summary>
internal sealed class GateNetwork : nn.Module
{
    [ComponentName(Name = "stages")]
    private readonly ModuleList<GateStage> _stages;

    [ComponentName(Name = "error")]
    private readonly CellLayer _errorHead;

    private readonly MapDecoder _decoder;
    private readonly MapGrid _grid;

    /// <param name="grid">The array and pilots.</param>
    /// <param name="site">The site's mean power, [beams, delays].</param>
    /// <param name="seed">The seed of the starting weights.</param>
    /// <param name="device">Where the network runs.</param>
    public GateNetwork(MapGrid grid, float[] site, int seed, Device device)
        : base(LibTorch.LoadThen(nameof(GateNetwork)))
    {
        _grid = grid;
        _decoder = new MapDecoder(grid, device);
        _stages = [.. Enumerable.Range(0, NetworkShape.Stages).Select(stage => new GateStage(grid, stage))];
        _errorHead = CellLayer.Dense(NetworkShape.Width, NetworkShape.Fold(grid));
        RegisterComponents();
        register_buffer(NetworkWeights.SiteTensor, HostTensors.FromFloats(site, [grid.Beams.Beams, grid.Delays], CPU));
        using var generator = new Generator((ulong)seed);
        foreach (GateStage stage in _stages)
        {
            stage.Initialize(generator);
        }

        _ = _to(device.type, device.index, non_blocking: false);
    }

    /// <summary>Denoises pilots with unit noise, [batch, elements, teeth].</summary>
    /// <returns>
    /// What is taken for noise, in that shape, and the expected squared error in one sample, [batch].
    /// </returns>
    public (Tensor Residual, Tensor Error) Denoise(Tensor pilots)
    {
        Tensor residual = pilots;
        Tensor? gains = null;
        Tensor? state = null;
        Tensor? gates = null;
        foreach (GateStage stage in _stages)
        {
            Tensor change = _decoder.Analyse(residual);
            Tensor[] features = gains is null
                ? FirstFeatures(pilots, change)
                : LaterFeatures(gains.detach(), change.detach());
            state = stage.Update(state, cat(features, dim: 3));
            (gates, Tensor steps) = stage.Read(state, features[0]);

            // x ← g ∘ (x + s ∘ change), with both factors made complex once.
            Tensor keep = ToComplexMap(gates);
            Tensor take = ToComplexMap((gates * steps).Times(NetworkShape.LargestFactor));
            gains = gains is null ? take * change : (keep * gains).Plus(take * change);
            residual = _decoder.Residual(pilots, gains);
            if (stage.Edges is { } edges)
            {
                change = _decoder.Analyse(residual * _decoder.EdgeWeights(edges));
                gains = (keep * gains).Plus(take * change);
                residual = _decoder.Residual(pilots, gains);
            }
        }

        Tensor errors = gates!.detach() * _errorHead.forward(state!.detach()).sigmoid();
        return (residual, errors.mean([1, 2, 3]).Times(NetworkShape.LargestFactor));
    }

    /// <summary>The tensors of a model: each layer's weights as they act, and the site's map.</summary>
    public TensorSet ExportModel()
    {
        using DisposeScope scope = NewDisposeScope();
        TensorSet tensors = this.ExportWeights();
        foreach ((string name, nn.Module module) in named_modules())
        {
            if (module is CellLayer layer)
            {
                tensors[$"{name}.weight"] = (ModuleWeights.ShapeOf(layer.Weight), HostTensors.ToFloats(layer.Weight));
            }
        }

        return tensors;
    }

    private Tensor[] FirstFeatures(Tensor pilots, Tensor map)
    {
        Tensor power = OverNoise(map);
        Tensor snr = MapDecoder.Power(pilots)
            .sum([1, 2], keepdim: true)
            .Over(_grid.Samples)
            .Plus(-1)
            .AtLeast(NetworkShape.LeastSnr);
        return
        [
            Feature(power),
            Feature(snr * get_buffer(NetworkWeights.SiteTensor)!),
            Feature(OverNoise(_decoder.AnalyseWindowed(pilots))),
            _decoder.Fold(Level(power.mean([1], keepdim: true)).expand_as(power)),
            _decoder.Fold(Level(power.mean([2], keepdim: true)).expand_as(power)),
        ];
    }

    private Tensor[] LaterFeatures(Tensor gains, Tensor change) =>
        [Feature(OverNoise(gains.Plus(change))), Feature(OverNoise(change)), Feature(OverNoise(gains))];

    private static Tensor Level(Tensor power) => power.Plus(1).Times(NetworkShape.FeatureScale).log_();

    private Tensor Feature(Tensor power) => _decoder.Fold(Level(power));

    private Tensor OverNoise(Tensor map) => MapDecoder.Power(map).Over(_grid.EntryNoise);

    private Tensor ToComplexMap(Tensor channels) => _decoder.Unfold(channels).to(ScalarType.ComplexFloat32);
}
