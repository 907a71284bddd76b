using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using MimoVae.Inference;
using TorchSharp;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>
/// Runs any model's networks through TorchSharp, in batches and on a chosen device. The features, the fit check and the
/// refinement run in managed code on the processor. It is thread-safe. For a Compact model on a processor,
/// <see cref="VaeModel.CreateEstimator"/> is faster and needs no libtorch.
/// </summary>
public sealed class TorchEstimator : IChannelEstimator, IBatchEstimator, IDisposable
{
    private const int LargestBatch = 256, MostBatchSamples = 1 << 24;

    private readonly VaeModel _model;
    private readonly Device _device;
    private readonly DualPathEncoder _encoder;
    private readonly KnowledgeAwareDecoder _decoder;
    private readonly PriorTensors[] _priors;
    private readonly Pipeline _pipeline;
    private readonly IDisposable[] _owned;

    /// <summary>Finds each capture's levels and user count before the networks run; null if they need neither until the directions are known.</summary>
    private readonly CaptureAnalyzer? _analyzer;
    private bool _disposed;

    /// <summary>Makes an estimator. Make one and share it.</summary>
    /// <param name="model">A model of either preset, or one with paths of your own.</param>
    /// <param name="device">Where the networks run.</param>
    /// <param name="refine">Whether to refine the AoA path's answer on each capture, with closed-form gains.</param>
    /// <param name="aoaPath">The factory that the model's AoA path was trained with, if that path is your own.</param>
    /// <param name="channelPath">The factory that the model's channel path was trained with, if that path is your own.</param>
    /// <exception cref="NotSupportedException">The back end, the device or a factory is missing.</exception>
    public TorchEstimator(
        VaeModel model, ComputeDevice device = ComputeDevice.Cpu, bool refine = true,
        Func<PathContext, AoaPath>? aoaPath = null, Func<PathContext, ChannelPath>? channelPath = null)
    {
        ArgumentNullException.ThrowIfNull(model);
        (_model, _device) = (model, LibTorch.GetDevice(device));
        var grid = new BeamGrid(model.Array, model.Sector);
        _pipeline = new(new(grid, model.Users, model.Priors) { Refines = refine });
        _analyzer = model.RequiresTorch || !model.Users.IsFixed ? new(grid, model.Users, model.Priors) : null;
        using DisposeScope scope = NewDisposeScope();
        _encoder = DualPathEncoder.Create(
            DualPathEncoder.ContextOf(model),
            aoaPath ?? (context => DualPathEncoder.CreateAoaPath(model.Architecture, context)),
            channelPath ?? (context => DualPathEncoder.CreateChannelPath(model.Architecture, context)),
            _device);
        if (_encoder.Aoa.Kind != model.Architecture.AoaPath || _encoder.Channel.Kind != model.Architecture.ChannelPath || !_encoder.Accepts(model.Tensors, ""))
        {
            _encoder.Dispose();
            throw new ArgumentException($"The paths do not match the model's weights ({model}). Pass the factories that it was trained with.", nameof(model));
        }

        _encoder.ImportWeights(model.Tensors);
        _encoder.eval();
        _decoder = new(model.Array, device);
        _priors = [.. Enumerable.Range(1, model.Users.Maximum).Select(users => PriorTensors.WithUnitPower(model.Priors.For(users), _device))];

        // A path may hold constants that it never registered; they live as long as it does.
        _owned = [.. scope.DisposablesView];
        scope.Detach(_owned);
    }

    /// <inheritdoc/>
    public ChannelEstimate Estimate(Capture capture) => EstimateAll([capture], threads: 1)[0];

    /// <summary>Estimates the captures in batches, and returns the estimates in the captures' order.</summary>
    /// <param name="captures">The captures, in any number.</param>
    /// <param name="threads">The most threads for the managed stages; null for all cores. The app sets libtorch's own.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public IReadOnlyList<ChannelEstimate> EstimateAll(IReadOnlyList<Capture> captures, int? threads = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(captures);
        ObjectDisposedException.ThrowIf(_disposed, this);
        var estimates = new List<ChannelEstimate>(captures.Count);
        foreach (Capture[] chunk in captures.Chunk(LargestBatch))
        {
            Item[] items = Array.ConvertAll(chunk, capture => new Item(capture));
            ForEach(items, Prepare);
            foreach (var group in items.GroupBy(item => (Users: item.Summary?.PseudoLabels.Length ?? _model.Users.Maximum, item.Capture.Samples.Length)))
            {
                foreach (Item[] batch in group.Chunk(Math.Max(1, MostBatchSamples / group.Key.Length)))
                {
                    Run(batch, group.Key.Users, ForEach);
                }
            }

            estimates.AddRange(items.Select(item => item.Estimate!));
        }

        return estimates;

        void ForEach(Item[] items, Action<Item> body) => ChannelEstimatorExtensions.ForEachIndex(items.Length, threads, i => body(items[i]), cancellationToken);
    }

    /// <summary>Frees the networks.</summary>
    public void Dispose()
    {
        _disposed = true;
        _encoder.Dispose();
        _decoder.Dispose();
        Array.ForEach(_owned, tensor => tensor.Dispose());
    }

    private void Prepare(Item item)
    {
        Guard.CaptureFits(item.Capture, _model.Array);
        item.Summary = _analyzer?.Summarise(item.Capture);
        item.Features = _encoder.Aoa.FeaturesOf(item.Capture);
    }

    private void Run(Item[] items, int users, Action<Item[], Action<Item>> forEach)
    {
        if (users == 0)
        {
            forEach(items, item => item.Estimate = _pipeline.Estimate(item.Capture, []));
            return;
        }

        using DisposeScope scope = NewDisposeScope();
        using IDisposable frozen = no_grad();
        CaptureBatch? batch = _analyzer is null ? null : Gather(items, users);
        Tensor directions = batch is null
            ? ((CompactAoaResNet)_encoder.Aoa).Density(CaptureBatch.StackFeatures([.. items.Select(item => item.Features)], _device)!).Read(users)
            : _encoder.Aoa.CheckedDirections(batch, _pipeline.Plan.Grid.Axes);
        Direction[] found = [.. HostTensors.ToFloats(directions).Chunk(_pipeline.Plan.Grid.Axes).Select(ToDirection)];
        for (int i = 0; i < items.Length; i++)
        {
            items[i].Directions = found[(i * users)..((i + 1) * users)];
        }

        forEach(items, item => item.Estimate = _pipeline.Estimate(item.Capture, [.. item.Directions.OrderBy(direction => direction.Ux)]));
        if (!_pipeline.Plan.Refines && _encoder.Channel is not ClosedFormChannelPath)
        {
            // The directions go back to the device because the sector may have clamped them.
            Tensor inSector = DirectionTensors.From([.. items.Select(item => item.Directions)], _pipeline.Plan.Grid.Axes, _device);
            GainPosterior posterior = _encoder.Channel.CheckedGains(_decoder.Steer(batch ?? Gather(items, users), inSector));
            Complex32[] means = HostTensors.ToComplex(posterior.Mean), covariances = HostTensors.ToComplex(posterior.MeanCovariance());
            for (int i = 0, length = means.Length / items.Length; i < items.Length; i++)
            {
                items[i].ReplaceGains(means.AsSpan(i * length, length), covariances[(i * users * users)..((i + 1) * users * users)]);
            }
        }
    }

    private Direction ToDirection(float[] cosines) => cosines.All(float.IsFinite)
        ? _pipeline.Plan.Grid.ToDirection(cosines[0], cosines.ElementAtOrDefault(1))
        : throw new InvalidOperationException("The AoA path returned NaN or infinity. Read the model's warnings, and train it again.");

    private CaptureBatch Gather(Item[] items, int users) => CaptureBatch.Gather(Array.ConvertAll(items, item => item.Level()), _priors[users - 1]);

    /// <summary>One capture on its way through the stages.</summary>
    private sealed class Item(Capture capture)
    {
        private double _scale;

        public Capture Capture => capture;

        public CaptureSummary? Summary { get; set; }

        public float[] Features { get; set; } = [];

        /// <summary>In the AoA path's order, which the channel path's rows follow.</summary>
        public Direction[] Directions { get; set; } = [];

        public ChannelEstimate? Estimate { get; set; }

        public LevelledCapture Level()
        {
            double noise = Summary?.NoiseVariance ?? Estimate!.NoiseVariance!.Value;
            _scale = Math.Max(Summary?.Scale ?? Math.Sqrt(UserPower(Estimate!)), 1e-3 * Math.Sqrt(noise));
            return new(capture, _scale, noise, Features);
        }

        /// <summary>Puts the channel path's posterior, which is at unit user power, in place of the closed form.</summary>
        public void ReplaceGains(ReadOnlySpan<Complex32> means, Complex32[] covariance)
        {
            int users = Directions.Length;
            int[] order = [.. Enumerable.Range(0, users).OrderBy(k => Directions[k].Ux)];
            var replaced = new UserEstimate[users];
            for (int k = 0; k < users; k++)
            {
                UserEstimate user = Estimate!.Users[k];
                Complex32[] gains = Array.ConvertAll(means.Slice(order[k] * capture.Snapshots, capture.Snapshots).ToArray(), gain => gain * (float)_scale);
                replaced[k] = new(user.Direction, gains) { AzimuthStandardError = user.AzimuthStandardError, ElevationStandardError = user.ElevationStandardError };
            }

            Estimate = new(replaced, Estimate!.Status)
            {
                NoiseVariance = Estimate.NoiseVariance,
                GainCovariance = Matrix<Complex>.Build.Dense(users, users, (i, j) => covariance[(order[i] * users) + order[j]].ToComplex() * _scale * _scale),
            };
        }

        private static double UserPower(ChannelEstimate estimate) =>
            (estimate.GainCovariance!.Trace().Real / estimate.Users.Count) + estimate.Users.Average(user => user.Gains.ToArray().Average(gain => gain.ToComplex().MagnitudeSquared()));
    }
}
