using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;

namespace MimoVae.Training;

/// <summary>One thread's passes through both Compact paths and the ELBO, capture by capture, and the sums of their gradients.</summary>
internal sealed class CapturePass
{
    private readonly DirectionSpace _space;
    private readonly AoaPass _aoa;
    private readonly ElboPass _elbo;

    /// <summary>Null for the closed form.</summary>
    private readonly ChannelPass? _channel;

    /// <summary>See <see cref="ElboObjective.AoaLoss"/>.</summary>
    private readonly bool _directionsUseClosedForm;
    private readonly AffinePosterior _posterior;
    private readonly Coordinates[] _labels;
    private readonly Coordinates[] _directions;
    private readonly Coordinates[] _directionSlopes;

    public CapturePass(BeamTables tables, UserCount users, PathWeights aoa, PathWeights channel)
    {
        AntennaArray array = tables.Grid.Array;
        var kernels = Kernels.Create(Kernels.BestWidth, longestRow: Math.Max(tables.Columns, array.Elements));
        _space = tables.Grid.Space;
        var density = new DensityPass(aoa, tables, kernels);
        _aoa = tables.Grid.IsPlane ? new PlanePass(density, aoa, users.Maximum, kernels) : new LinePass(density, users);
        _elbo = new(array, users.Maximum, kernels);
        _channel = channel.Count == 0 ? null : new(channel, users.Maximum, kernels);
        _directionsUseClosedForm = _aoa is PlanePass && _channel is not null;
        _posterior = new(users.Maximum);
        _labels = new Coordinates[users.Maximum];
        _directions = new Coordinates[users.Maximum];
        _directionSlopes = new Coordinates[users.Maximum];
        AoaGradient = new float[aoa.Count];
        ChannelGradient = new float[channel.Count];
    }

    public float[] AoaGradient { get; }

    public float[] ChannelGradient { get; }

    /// <summary>Returns the sum of a phase's losses. In training it also writes the sums of their gradients.</summary>
    public double Run(TrainingPhase phase, ReadOnlySpan<TrainingExample> examples, PriorTensors prior, bool training)
    {
        Array.Clear(AoaGradient);
        Array.Clear(ChannelGradient);
        double sum = 0;
        foreach (TrainingExample example in examples)
        {
            Span<Coordinates> labels = _labels.AsSpan(0, example.Users);
            for (int k = 0; k < labels.Length; k++)
            {
                labels[k] = _space.Locate(example.Labels[k]);
            }

            sum += phase == TrainingPhase.Initialization
                ? Initialize(example.Input, labels, prior, training)
                : RaiseElbo(example.Input, labels, prior, training);
        }

        return sum;
    }

    private double Initialize(LevelledCapture input, ReadOnlySpan<Coordinates> labels, PriorTensors prior, bool training)
    {
        double aoaLoss = _aoa.InitializationLoss(input.Features, labels);
        if (training)
        {
            _aoa.Backward(directionSlopes: [], AoaGradient);
        }

        return aoaLoss + ChannelLoss(input, labels, prior, training);
    }

    private double RaiseElbo(LevelledCapture input, ReadOnlySpan<Coordinates> labels, PriorTensors prior, bool training)
    {
        Span<Coordinates> directions = _directions.AsSpan(0, labels.Length);
        _aoa.EstimateDirections(input.Features, labels, training, directions);
        foreach (Coordinates direction in directions)
        {
            if (!double.IsFinite(direction.Length))
            {
                return double.NaN;
            }
        }

        double loss = ChannelLoss(input, directions, prior, training);
        if (training)
        {
            if (_directionsUseClosedForm)
            {
                // This replaces the ELBO's slopes by those at the closed-form posterior.
                _ = ClosedFormLoss();
            }

            Span<Coordinates> slopes = _directionSlopes.AsSpan(0, labels.Length);
            _elbo.WriteDirectionSlopes(slopes);
            _aoa.Backward(slopes, AoaGradient);
        }

        return loss;
    }

    private double ChannelLoss(LevelledCapture input, ReadOnlySpan<Coordinates> directions, PriorTensors prior, bool training)
    {
        _elbo.Steer(input, prior, directions);
        if (_channel is null)
        {
            return ClosedFormLoss();
        }

        _channel.EstimateGains(_elbo, _posterior);
        double loss = _elbo.Evaluate(_posterior);
        if (training)
        {
            _channel.Backward(_elbo, ChannelGradient);
        }

        return loss;
    }

    private double ClosedFormLoss()
    {
        _posterior.SetClosedForm(_elbo);
        return _elbo.Evaluate(_posterior);
    }
}
