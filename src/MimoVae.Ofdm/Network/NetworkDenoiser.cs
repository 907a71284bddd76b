using System.Numerics.Tensors;
using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>Runs the network that <see cref="NetworkShape"/> describes. An instance belongs to one thread.</summary>
internal sealed class NetworkDenoiser : IDenoiser
{
    /// <summary>
    /// Rays far below the noise are measured as noise, so the network cannot know that it misses them. On CDL channels
    /// they raise the error by about this many times its own share of the channel.
    /// </summary>
    private const double HiddenChannel = 2;

    private readonly NetworkWeights _weights;
    private readonly MapTransform _transform;
    private readonly MapKernels _kernels;
    private readonly StageFeatures _features;
    private readonly Weighting _matched;
    private readonly int _fold;

    /// <summary>x, and Aᴴ·residual.</summary>
    private readonly ComplexRows _gains;
    private readonly ComplexRows _change;

    private readonly FloatRows _logits;
    private readonly FloatRows _errorLogits;
    private readonly float[] _gates;
    private readonly float[] _steps;

    /// <summary>A convolution cannot write over its input, so the state moves between two buffers.</summary>
    private FloatRows _state;
    private FloatRows _spareState;

    public NetworkDenoiser(NetworkWeights weights, MapTransform transform)
    {
        MapGrid grid = transform.Grid;
        _weights = weights;
        _transform = transform;
        _kernels = transform.Kernels;
        _features = new StageFeatures(weights, transform);
        _matched = new Weighting(grid);
        _fold = NetworkShape.Fold(grid);
        _gains = grid.NewMap();
        _change = grid.NewMap();
        _logits = weights.Layout.NewChannels(2 * _fold);
        _errorLogits = weights.Layout.NewChannels(_fold);
        _gates = new float[grid.Entries];
        _steps = new float[grid.Entries];
        _state = weights.Layout.NewChannels(NetworkShape.Width);
        _spareState = weights.Layout.NewChannels(NetworkShape.Width);
    }

    /// <summary>The network's own estimate of the trace of ∂estimate/∂pilots in the last call.</summary>
    public double Divergence { get; private set; }

    public double Denoise(in ComplexRows pilots, in ComplexRows residual)
    {
        _gains.Clear();
        for (int index = 0; index < _weights.Stages.Length; index++)
        {
            StageWeights stage = _weights.Stages[index];
            bool isFirst = index == 0;
            _transform.Analyse(isFirst ? pilots : residual, _matched, _change);
            FloatRows features = isFirst ? _features.OfPilots(pilots, _change) : _features.OfGains(_gains, _change);
            UpdateState(stage, features, isFirst);
            ReadGates(stage, features);
            Step(pilots, residual);
            if (stage.SecondStep is { } weighting)
            {
                _transform.Analyse(residual, weighting, _change);
                Step(pilots, residual);
            }
        }

        Divergence = ReadDivergence();
        double channelEnergy = Math.Max(0, _kernels.Energy(pilots) - _kernels.Energy(residual));
        double errorShare = Divergence / (Divergence + channelEnergy + double.Epsilon);
        return Divergence * (1 + (HiddenChannel * errorShare));
    }

    private void UpdateState(StageWeights stage, FloatRows features, bool isFirst)
    {
        float[] mask = _weights.Layout.Mask;
        stage.Input.Convolve(_kernels.Shared, features, _state, mask, addend: isFirst ? null : _state);
        foreach (Layer convolution in stage.Convolutions)
        {
            FloatRows input = _state;
            convolution.Convolve(_kernels.Shared, input, _spareState, mask, addend: input);
            _state = _spareState;
            _spareState = input;
        }
    }

    private void ReadGates(StageWeights stage, FloatRows features)
    {
        stage.Head.Convolve(_kernels.Shared, _state, _logits);
        for (int channel = 0; channel < _fold; channel++)
        {
            TensorPrimitives.MultiplyAdd(features[channel], NetworkShape.GateSlope, _logits[channel], _logits[channel]);
            _kernels.Sigmoid(_logits[channel], largest: 1);
            _kernels.Sigmoid(_logits[_fold + channel], NetworkShape.LargestFactor);
        }

        _weights.Layout.Unfold(_kernels, _logits, first: 0, _gates);
        _weights.Layout.Unfold(_kernels, _logits, first: _fold, _steps);
    }

    private void Step(in ComplexRows pilots, in ComplexRows residual)
    {
        _kernels.GatedStep(_gains, _gates, _steps, _change);
        _transform.Explain(pilots, _gains, residual);
    }

    /// <summary>
    /// An open gate lets an entry's share of the noise through. The head corrects that, entry by entry.
    /// </summary>
    private double ReadDivergence()
    {
        MapGrid grid = _transform.Grid;
        _weights.ErrorHead.Convolve(_kernels.Shared, _state, _errorLogits);
        for (int channel = 0; channel < _fold; channel++)
        {
            _kernels.Sigmoid(_errorLogits[channel], NetworkShape.LargestFactor);
        }

        _weights.Layout.Unfold(_kernels, _errorLogits, first: 0, _steps);
        return TensorPrimitives.Dot(_gates, _steps) * grid.SamplesPerEntry;
    }
}
