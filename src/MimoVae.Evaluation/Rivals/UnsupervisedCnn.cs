using MimoVae.Channels;
using MimoVae.Models;
using MimoVae.Training;
using TorchSharp;
using TorchSharp.Modules;
using static TorchSharp.torch;

namespace MimoVae.Evaluation;

/// <summary>
/// Our reconstruction of the unsupervised CNN of Yuan et al. (2021), for a line. A network turns the covariance's beam
/// scan into powers p ≥ 0 on a grid, and learns from ‖R − A·diag(p)·Aᴴ − σ²I‖² + λ‖p‖₁ with σ² at its best. Users are
/// the peaks of p.
/// </summary>
internal sealed class UnsupervisedCnn : IChannelEstimator, IDisposable
{
    private const int Points = 128;
    private const int Width = 16;
    private const int Kernel = 9;
    private const int BatchSize = 64;
    private const int Seed = 1;
    private const int WarmUpSteps = 50;
    private const int StepsPerReport = 16;

    /// <summary>This many points lie beyond each edge of the sector, so that a user there has a whole peak.</summary>
    private const int Margin = 2;

    private const double LearningRate = 3e-3;
    private const double Sparsity = 0.03;

    private readonly AntennaArray _array;
    private readonly Sector _sector;
    private readonly int _users;
    private readonly double _firstSine;
    private readonly double _step;
    private readonly Tensor _beams;
    private readonly Tensor _overlaps;
    private readonly Sequential _network;

    public UnsupervisedCnn(AntennaArray array, Sector sector, int users, ComputeDevice device)
    {
        _array = array;
        _sector = sector;
        _users = users;
        double lowest = Math.Sin(sector.MinimumAzimuth.Radians);
        double highest = Math.Sin(sector.MaximumAzimuth.Radians);
        _step = (highest - lowest) / (Points - 1 - (2 * Margin));
        _firstSine = lowest - (Margin * _step);
        Device target = LibTorch.GetDevice(device);

        // Aᴴ/N, [points, N].
        var beams = MathNet.Numerics.LinearAlgebra.CreateMatrix.Dense(
            Points,
            array.Elements,
            (g, n) => array.PlaneWave.Phasor(n, new(-_firstSine - (g * _step), 0)) / array.Elements);
        using DisposeScope scope = NewDisposeScope();
        _beams = HostTensors.FromMatrix(beams, target);
        _overlaps = _beams.matmul(_beams.mH).abs().Times(array.Elements).Squared().Plus(-1.0 / array.Elements);
        _network = nn
            .Sequential(Layer(2), nn.ReLU(), new ResidualBlock(() => Layer(Width)), Layer(Width), nn.ReLU(), nn.Linear(Width, 1))
            .to(target);
        scope.Detach([_beams, _overlaps, .. _network.parameters()]);

        static GridConvolution Layer(int inputs) => new(inputs, Width, 1, Kernel);
    }

    public void Train(Capture[] captures, int steps, Action<double> report, CancellationToken cancellationToken)
    {
        using DisposeScope outer = NewDisposeScope();
        using var generator = new Generator(Seed);
        EncoderPath.DrawWeights(_network, generator);
        Tensor scans = cat([.. captures.Chunk(BatchSize).Select(Scan)]);
        var optimizer = new AdamOptimizer(_network.parameters(), largestNorm: 1, scans.device);
        for (int step = 0; step < steps; step++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            using DisposeScope scope = NewDisposeScope();
            Tensor drawn = randint(captures.Length, [BatchSize], ScalarType.Int64, CPU, generator: generator);
            Tensor batch = scans.index_select(0, drawn.to(scans.device));
            double warmUp = Math.Min(1, (step + 1.0) / WarmUpSteps);
            double coolDown = (1 + Math.Cos(Math.PI * step / steps)) / 2;
            optimizer.Step(Loss(batch, Powers(batch)).mean(), LearningRate * warmUp * coolDown);
            if (step % StepsPerReport == 0)
            {
                report((double)step / steps);
            }
        }
    }

    public ChannelEstimate Estimate(Capture capture)
    {
        Guard.CaptureFits(capture, _array);
        using DisposeScope scope = NewDisposeScope();
        using IDisposable frozen = no_grad();
        float[] powers = HostTensors.ToFloats(Powers(Scan([capture])));
        IEnumerable<double> sines = Peaks(powers)
            .OrderByDescending(peak => peak.Mass)
            .Take(_users)
            .Select(peak => _firstSine + (peak.Centre * _step));
        Direction[] directions =
            [.. sines.Select(sine => Direction.FromCosines(_sector.Clamp(sine, 0, planar: false).Ux))];
        FitStatus status = directions.Length < _users ? FitStatus.Unresolved : FitStatus.Unchecked;
        return ChannelGains.LeastSquares(_array, directions, capture).ToChannelEstimate(status);
    }

    public void Dispose()
    {
        Array.ForEach([.. _network.parameters()], parameter => parameter.Dispose());
        _network.Dispose();
        _beams.Dispose();
        _overlaps.Dispose();
    }

    /// <summary>
    /// Each hill between two valleys: its sum, and its centre of mass in grid points, which frees the answer from the
    /// grid.
    /// </summary>
    private static IEnumerable<(double Mass, double Centre)> Peaks(float[] powers)
    {
        double mass = 0;
        double moment = 0;
        for (int g = 0; g < powers.Length; g++)
        {
            bool ends = g == powers.Length - 1 || (g > 0 && powers[g] <= powers[g - 1] && powers[g] < powers[g + 1]);
            double share = ends ? powers[g] / 2 : powers[g];
            mass += share;
            moment += share * g;
            if (ends && mass > 0)
            {
                yield return (mass, moment / mass);
                mass = share;
                moment = share * g;
            }
        }
    }

    /// <summary>The covariance fit less its constant, pᵀ·K·p − 2·bᵀ·p, plus the penalty: [batch].</summary>
    private Tensor Loss(Tensor scans, Tensor powers) =>
        (powers.matmul(_overlaps).Plus(scans, -2).Plus(Sparsity) * powers).sum(1);

    /// <summary>
    /// b = (aᴴRa − tr R)/N², scaled to a largest value of 1: [batch, points]. The loss sees R through b alone.
    /// </summary>
    private Tensor Scan(Capture[] captures)
    {
        using DisposeScope scope = NewDisposeScope();
        Tensor samples = CaptureBatch.StackSamples(Array.ConvertAll(captures, _array.WithoutOffsets), _beams.device);
        Tensor energy = samples.view_as_real().Squared().sum([1, 2, 3]).unsqueeze(1);
        Tensor beamEnergy = _beams.matmul(samples).view_as_real().Squared().sum([2, 3]);
        Tensor scan = beamEnergy.Plus(energy, -1.0 / (_array.Elements * _array.Elements));
        return (scan / scan.abs().amax([1], keepdim: true)).MoveToOuterDisposeScope();
    }

    /// <summary>
    /// The scan's curvature is a second input, since a close pair shows only as a slightly wider peak.
    /// </summary>
    private Tensor Powers(Tensor scans)
    {
        Tensor curvature = nn.functional.pad(scans.diff(dim: 1).diff(dim: 1), [1, 1]);
        Tensor output = _network.forward(stack([scans, curvature.Times(8)], 2).unsqueeze(1)).view(-1, Points);

        // A softplus, shifted so that training starts from little power.
        return output.Plus(-3).AtMost(30).exp().log1p();
    }
}
