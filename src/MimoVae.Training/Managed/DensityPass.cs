using System.Numerics.Tensors;
using MimoVae.Inference;
using MimoVae.Models;

namespace MimoVae.Training;

/// <summary>
/// One thread's pass through the Compact AoA ResNet, from a capture's features to its density over sub-cells, and back.
/// It is <see cref="AoaNetwork"/> with every activation kept. Sub-cells are counted across the whole grid.
/// </summary>
internal sealed class DensityPass
{
    private static readonly float s_leastMass = (float)Math.Exp(DirectionDensity.LowestLogMass);

    private readonly BeamTables _tables;
    private readonly Kernels _kernels;
    private readonly TrainedLayer _stem;
    private readonly BlockPass _first;
    private readonly ContextPass _context;
    private readonly BlockPass _second;
    private readonly TrainedLayer _head;
    private readonly FloatRows _closed;
    private readonly FloatRows _state;
    private readonly FloatRows _stateSlope;
    private readonly FloatRows _masses;
    private readonly FloatRows _massSlope;

    public DensityPass(PathWeights weights, BeamTables tables, Kernels kernels)
    {
        _tables = tables;
        _kernels = kernels;
        _stem = weights["stem"];
        _first = new(weights, "block1", kernels);
        _context = new(weights["context"], _stem.CreateOutput(), tables, kernels);
        _second = new(weights, "block2", kernels);
        _head = weights["head"];
        _closed = AoaWeights.ClosedLogits(tables.Grid);
        Features = _stem.CreateInput();
        _state = _stem.CreateOutput();
        _stateSlope = _stem.CreateOutput();
        _masses = new(BeamGrid.SubCells, tables.Columns);
        _massSlope = new(BeamGrid.SubCells, tables.Columns);
    }

    public BeamGrid Grid => _tables.Grid;

    /// <summary>The last capture's features, in the kernels' layout.</summary>
    public FloatRows Features { get; }

    /// <summary>The masses add up to 1. A negligible one is zero.</summary>
    public Density Density => new(_masses, Total: 1);

    /// <summary>The loss's derivative for each mass. <see cref="Forward"/> clears it, and the losses add to it.</summary>
    public FloatRows MassSlope => _massSlope;

    /// <summary>Computes the density of features that are shaped [feature, row, column].</summary>
    public void Forward(ReadOnlySpan<float> features)
    {
        BeamFeatures.Pad(features, Grid, Features);
        _stem.Activate(_kernels, Features, _state);
        _first.Forward(_state);
        _context.Forward(_first.Output);
        _second.Forward(_context.Output);
        _head.Apply(_kernels, _second.Output, _masses);
        for (int subCell = 0; subCell < BeamGrid.SubCells; subCell++)
        {
            TensorPrimitives.Add(_masses[subCell], _closed[subCell], _masses[subCell]);
            _massSlope[subCell].Clear();
        }

        float total = _kernels.Exponentiate(_masses);
        for (int subCell = 0; subCell < BeamGrid.SubCells; subCell++)
        {
            TensorPrimitives.Multiply(_masses[subCell], 1 / total, _masses[subCell]);
        }

        Slopes.Gate(_masses, _masses, s_leastMass);
    }

    /// <summary>Adds the gradient of the losses to the path's.</summary>
    public void Backward(Span<float> gradient)
    {
        FloatRows logitSlope = PassBackThroughSoftmax();
        _head.AddGradient(_kernels, _second.Output, logitSlope, gradient);
        _head.PassBack(_kernels, logitSlope, _stateSlope);
        _second.Backward(_context.Output, _stateSlope, gradient);
        _context.Backward(_first.Output, _stateSlope, gradient);
        _first.Backward(_state, _stateSlope, gradient);
        Slopes.Gate(_stateSlope, _state);
        _stem.AddGradient(_kernels, Features, _stateSlope, gradient);
    }

    /// <summary>A logit's slope is its mass times the excess of that mass's slope over the mean of all.</summary>
    private FloatRows PassBackThroughSoftmax()
    {
        float mean = 0;
        for (int subCell = 0; subCell < BeamGrid.SubCells; subCell++)
        {
            mean += TensorPrimitives.Dot<float>(_masses[subCell], _massSlope[subCell]);
        }

        for (int subCell = 0; subCell < BeamGrid.SubCells; subCell++)
        {
            TensorPrimitives.AddMultiply(_massSlope[subCell], -mean, _masses[subCell], _massSlope[subCell]);
        }

        return _massSlope;
    }
}
