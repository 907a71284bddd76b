using System.Numerics;
using System.Runtime.Intrinsics;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;

namespace MimoVae.Training;

/// <summary>
/// The Compact AoA path on a plane. The read-out has no gradient, so the density learns from the pseudo-labels alone, and
/// the ELBO trains the offset head.
/// </summary>
internal sealed class PlanePass : AoaPass
{
    private readonly DensityPass _network;
    private readonly Kernels _kernels;
    private readonly BlobReadout _readout;
    private readonly Blob _blob = new();
    private readonly Hypothesis _rough;
    private readonly TrainedLayer _whitening;
    private readonly FloatRows _input;
    private readonly FloatRows _whitened;

    // These have an entry for each user, in the read-out's order.
    private readonly DenseResNetPass[] _heads;
    private readonly Coordinates[] _mirrors;
    private readonly Coordinates[] _offsets;
    private readonly Coordinates[] _slopes;

    /// <summary>The users in order of rising ux, and those values.</summary>
    private readonly int[] _order;
    private readonly double[] _orderKeys;

    public PlanePass(DensityPass network, PathWeights weights, int mostUsers, Kernels kernels)
    {
        _network = network;
        _kernels = kernels;
        _readout = new(Grid, mostUsers, kernels);
        _rough = new(mostUsers);
        _whitening = weights["offsets.whitening"];
        _input = _whitening.CreateInput();
        _whitened = _whitening.CreateOutput();
        _heads = [.. Enumerable.Range(0, mostUsers).Select(_ => new DenseResNetPass(weights, "offsets.", kernels))];
        _mirrors = new Coordinates[mostUsers];
        _offsets = new Coordinates[mostUsers];
        _slopes = new Coordinates[mostUsers];
        _order = new int[mostUsers];
        _orderKeys = new double[mostUsers];
    }

    private BeamGrid Grid => _network.Grid;

    public override double InitializationLoss(ReadOnlySpan<float> features, ReadOnlySpan<Coordinates> labels)
    {
        Forward(features, labels.Length);
        return AddCrossEntropy(labels, weight: 1) + AddDistance(labels, weight: 1);
    }

    public override void EstimateDirections(
        ReadOnlySpan<float> features, ReadOnlySpan<Coordinates> labels, bool training, Span<Coordinates> directions)
    {
        Forward(features, labels.Length);
        if (training)
        {
            AddCrossEntropy(labels, CompactAoaResNet.PlanarLabelWeight);
            AddDistance(labels, CompactAoaResNet.PlanarLabelWeight);
        }

        for (int k = 0; k < labels.Length; k++)
        {
            _order[k] = k;
            _orderKeys[k] = PlaceOf(k).U;
        }

        Array.Sort(_orderKeys, _order, 0, labels.Length);
        for (int k = 0; k < labels.Length; k++)
        {
            directions[k] = PlaceOf(_order[k]);
        }
    }

    public override void Backward(ReadOnlySpan<Coordinates> directionSlopes, Span<float> gradient)
    {
        for (int k = 0; k < directionSlopes.Length; k++)
        {
            _slopes[_order[k]] += directionSlopes[k];
        }

        for (int k = 0; k < _rough.Count; k++)
        {
            _heads[k].OutputSlope[0] = (float)(_slopes[k].U * _mirrors[k].U * OffsetRate(_offsets[k].U, Grid.X));
            _heads[k].OutputSlope[1] = (float)(_slopes[k].V * _mirrors[k].V * OffsetRate(_offsets[k].V, Grid.Y));
            _heads[k].Backward(gradient);
        }

        _network.Backward(gradient);
    }

    /// <summary>The derivative of offset = step · tanh(output).</summary>
    private static double OffsetRate(double offset, GridAxis axis) => axis.Step - (offset * offset / axis.Step);

    private Coordinates PlaceOf(int user) => _rough[user] + _offsets[user];

    private void Forward(ReadOnlySpan<float> features, int users)
    {
        _network.Forward(features);
        _readout.Read(_network.Density, users, _rough);
        for (int k = 0; k < users; k++)
        {
            _mirrors[k] = OffsetInput.Write(Grid, _network.Features, _rough.Sources, k, _input[0]);
            _whitening.Apply(_kernels, _input, _whitened);
            _whitened[0].CopyTo(_heads[k].Input);
            _offsets[k] = OffsetNetwork.OffsetOf(_heads[k].Forward(), _mirrors[k], Grid);
            _slopes[k] = default;
        }
    }

    /// <summary>Returns the density's cross-entropy with the labels' blobs, and adds its slope with a weight.</summary>
    private double AddCrossEntropy(ReadOnlySpan<Coordinates> labels, double weight)
    {
        double loss = 0;
        foreach (Coordinates label in labels)
        {
            var centre = new Complex(Grid.SubCellColumns * Grid.X.PositionOf(label.U), Grid.SubCellRows * Grid.Y.PositionOf(label.V));
            _blob.MoveTo(centre, Grid.SubCellColumns * Grid.X.Cells, Grid.SubCellRows * Grid.Y.Cells);
            double sharePerHeight = 1.0 / (labels.Length * Vector256.Sum(_blob.Across) * Vector256.Sum(_blob.Up));
            for (int y = 0; y < Blob.Side; y++)
            {
                for (int x = 0; x < Blob.Side; x++)
                {
                    double share = sharePerHeight * _blob.Across[x] * _blob.Up[y];
                    loss += share * AddSurprise(_blob.Left + x, _blob.Bottom + y, weight * share);
                }
            }
        }

        return loss;
    }

    /// <summary>Returns −log of a sub-cell's mass, and adds its slope with a weight.</summary>
    private double AddSurprise(int x, int y, double weight)
    {
        (int column, int subColumn) = Math.DivRem(x, Grid.SubCellColumns);
        (int row, int subRow) = Math.DivRem(y, Grid.SubCellRows);
        int subCell = (subRow * Grid.SubCellColumns) + subColumn;
        int cell = (row * Grid.Stride) + column;
        float mass = _network.Density.Masses[subCell][cell];
        if (mass == 0)
        {
            return -DirectionDensity.LowestLogMass;
        }

        _network.MassSlope[subCell][cell] -= (float)(weight / mass);
        return -MathF.Log(mass);
    }

    /// <summary>Returns <see cref="OffsetHead.Distance"/>, and adds its slope with a weight.</summary>
    private double AddDistance(ReadOnlySpan<Coordinates> labels, double weight)
    {
        double sum = 0;
        for (int k = 0; k < labels.Length; k++)
        {
            Coordinates nearest = PerCell(PlaceOf(k) - labels[0]);
            foreach (Coordinates label in labels[1..])
            {
                Coordinates step = PerCell(PlaceOf(k) - label);
                nearest = step.Length < nearest.Length ? step : nearest;
            }

            double distance = double.Hypot(nearest.Length, OffsetHead.Tolerance);
            _slopes[k] += weight / (labels.Length * distance) * PerCell(nearest);
            sum += distance;
        }

        return sum / labels.Length;
    }

    private Coordinates PerCell(Coordinates step) => new(step.U / Grid.X.Step, step.V / Grid.Y.Step);
}
