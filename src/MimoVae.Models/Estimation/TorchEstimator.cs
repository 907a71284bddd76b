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
    private const int LargestBatch = 256;
    private const int MostBatchSamples = 1 << 24;

    private readonly VaeModel _model;
    private readonly Device _device;
    private readonly BeamGrid _grid;
    private readonly bool _refines;
    private readonly DualPathEncoder _encoder;
    private readonly KnowledgeAwareDecoder _decoder;
    private readonly PriorTensors[] _priors;
    private readonly Pipeline _pipeline;
    private readonly IDisposable[] _owned;

    /// <summary>
    /// Finds each capture's levels before the networks run; null if they need none until the directions are known.
    /// </summary>
    private readonly CaptureAnalyzer? _analyzer;

    /// <summary>
    /// Counts the users with the managed form of the Compact AoA path, so that both engines count alike; null for any
    /// other path, and for a fixed number of users.
    /// </summary>
    private readonly Pipeline? _counter;

    private bool _disposed;

    /// <summary>Makes an estimator. Make one and share it.</summary>
    /// <param name="model">A model of either preset, or one with paths of your own.</param>
    /// <param name="device">Where the networks run.</param>
    /// <param name="refine">Whether to refine the AoA path's answer on each capture, with closed-form gains.</param>
    /// <param name="aoaPath">The factory that the model's AoA path was trained with, if that path is your own.</param>
    /// <param name="channelPath">
    /// The factory that the model's channel path was trained with, if that path is your own.
    /// </param>
    /// <exception cref="NotSupportedException">The back end, the device or a factory is missing.</exception>
    public TorchEstimator(
        VaeModel model, ComputeDevice device = ComputeDevice.Cpu, bool refine = true,
        Func<PathContext, AoaPath>? aoaPath = null, Func<PathContext, ChannelPath>? channelPath = null)
    {
        ArgumentNullException.ThrowIfNull(model);
        _model = model;

        // The offsets come off as a capture enters, so no stage behind that may know of them.
        model = model.WithCalibration(model.Array.OffsetFree().Calibration);
        _device = LibTorch.GetDevice(device);
        _refines = refine;
        _grid = new BeamGrid(model.Array, model.Sector);
        var plan = new EstimatorPlan(_grid, model.Users, model.Priors) { Refines = refine };
        _pipeline = new Pipeline(plan);
        _analyzer = model.RequiresTorch ? new CaptureAnalyzer(_grid, model.Users, model.Priors) : null;
        bool networkCounts = model.Architecture.AoaPath == Architecture.Compact && !model.Users.IsFixed;
        _counter = networkCounts ? new Pipeline(model.CreatePlan(refine: false)) : null;

        using DisposeScope scope = NewDisposeScope();
        _encoder = LoadEncoder(model, aoaPath, channelPath, _device);
        _decoder = new KnowledgeAwareDecoder(model.Array, device);
        IEnumerable<ChannelPrior> priors = Enumerable.Range(1, model.Users.Maximum).Select(model.Priors.For);
        _priors = [.. priors.Select(prior => PriorTensors.WithUnitPower(prior, _device))];

        // A path may hold constants that it never registered; they live as long as it does.
        _owned = [.. scope.DisposablesView];
        scope.Detach(_owned);
    }

    /// <inheritdoc/>
    public ChannelEstimate Estimate(Capture capture) => EstimateAll([capture], threads: 1)[0];

    /// <summary>Estimates the directions alone, from a covariance, as <see cref="ElboEstimator"/> does.</summary>
    /// <param name="covariance">The N×N Hermitian matrix Y·Yᴴ/M, at any scale and free of DC offsets.</param>
    /// <param name="snapshots">The number of independent snapshots behind it, M.</param>
    /// <exception cref="NotSupportedException">The model's AoA path needs the snapshots themselves.</exception>
    public ChannelEstimate Estimate(Matrix<Complex> covariance, int snapshots)
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        var given = new GivenCovariance(covariance, snapshots, _model.Array.Elements);
        if (!_encoder.Aoa.AcceptsAnySnapshots)
        {
            throw new NotSupportedException("This model's AoA path reads the snapshots themselves. Pass a capture, or use the maximum-likelihood estimator.");
        }

        PendingCapture[] standIn = [Prepare(given.ToCapture())];
        if (standIn[0].Users > 0)
        {
            using DisposeScope scope = NewDisposeScope();
            using IDisposable frozen = no_grad();
            RunAoaPath(standIn, _analyzer is null ? null : Gather(standIn));
        }

        return _pipeline.Estimate(given, standIn[0].Directions);
    }

    /// <summary>Estimates the captures in batches, and returns the estimates in the captures' order.</summary>
    /// <param name="captures">The captures, in any number.</param>
    /// <param name="threads">
    /// The most threads for the managed stages; null for all cores. The app sets libtorch's own.
    /// </param>
    /// <param name="cancellationToken">Stops the work.</param>
    public IReadOnlyList<ChannelEstimate> EstimateAll(
        IReadOnlyList<Capture> captures, int? threads = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(captures);
        ObjectDisposedException.ThrowIf(_disposed, this);
        var estimates = new List<ChannelEstimate>(captures.Count);
        foreach (Capture[] chunk in captures.Chunk(LargestBatch))
        {
            var items = new PendingCapture[chunk.Length];
            InParallel(chunk.Length, i => items[i] = Prepare(Clean(chunk[i])));
            foreach (PendingCapture[] batch in Batches(items))
            {
                Run(batch, InParallel);
            }

            estimates.AddRange(items.Select(item => item.Estimate!));
        }

        return estimates;

        void InParallel(int count, Action<int> body) =>
            ChannelEstimatorExtensions.ForEachIndex(count, threads, body, cancellationToken);
    }

    /// <summary>Frees the networks.</summary>
    public void Dispose()
    {
        _disposed = true;
        _encoder.Dispose();
        _decoder.Dispose();
        Array.ForEach(_owned, tensor => tensor.Dispose());
    }

    private static DualPathEncoder LoadEncoder(
        VaeModel model, Func<PathContext, AoaPath>? aoaPath, Func<PathContext, ChannelPath>? channelPath, Device device)
    {
        Architecture architecture = model.Architecture;
        var encoder = DualPathEncoder.Create(
            DualPathEncoder.ContextOf(model),
            context => DualPathEncoder.CreateAoaPath(architecture, context, aoaPath),
            channelPath ?? (context => DualPathEncoder.CreateChannelPath(architecture, context)),
            device);
        bool sameKinds = encoder.Aoa.Kind == architecture.AoaPath && encoder.Channel.Kind == architecture.ChannelPath;
        if (!sameKinds || !encoder.Accepts(model.Tensors, prefix: ""))
        {
            encoder.Dispose();
            throw new ArgumentException(
                $"The paths do not match the model's weights ({model}). Pass the factories that it was trained with.",
                nameof(model));
        }

        encoder.ImportWeights(model.Tensors);
        encoder.eval();
        return encoder;
    }

    /// <summary>The captures of a batch have one shape and one number of users.</summary>
    private static IEnumerable<PendingCapture[]> Batches(PendingCapture[] items) => items
        .GroupBy(item => (item.Users, Samples: item.Capture.Samples.Length))
        .SelectMany(group => group.Chunk(Math.Max(1, MostBatchSamples / group.Key.Samples)));

    private Capture Clean(Capture capture)
    {
        Guard.CaptureFits(capture, _model.Array);
        return _model.Array.WithoutOffsets(capture);
    }

    private PendingCapture Prepare(Capture capture)
    {
        CaptureSummary? summary = _analyzer?.Summarise(capture);
        int users = _model.Users.IsFixed ? _model.Users.Maximum
            : _counter?.Estimate(capture).Users.Count ?? summary!.PseudoLabels.Length;
        return new PendingCapture(capture, users, _encoder.Aoa.FeaturesOf(capture), summary);
    }

    private void Run(PendingCapture[] items, Action<int, Action<int>> inParallel)
    {
        if (items[0].Users == 0)
        {
            inParallel(items.Length, i => Fit(items[i]));
            return;
        }

        using DisposeScope scope = NewDisposeScope();
        using IDisposable frozen = no_grad();
        CaptureBatch? batch = _analyzer is null ? null : Gather(items);
        RunAoaPath(items, batch);
        inParallel(items.Length, i => Fit(items[i]));
        if (!_refines && _encoder.Channel is not ClosedFormChannelPath)
        {
            RunChannelPath(items, batch ?? Gather(items));
        }
    }

    /// <summary>
    /// Sets each capture's directions. Without a batch the path is Compact, which reads the features alone.
    /// </summary>
    private void RunAoaPath(PendingCapture[] items, CaptureBatch? batch)
    {
        int users = items[0].Users;
        Tensor cosines;
        if (batch is null)
        {
            Tensor features = CaptureBatch.StackFeatures(Array.ConvertAll(items, item => item.Features), _device)!;
            cosines = ((CompactAoaResNet)_encoder.Aoa).Directions(features, users);
        }
        else
        {
            cosines = _encoder.Aoa.CheckedDirections(batch, _grid.Axes);
        }

        IEnumerable<Direction> directions = HostTensors.ToFloats(cosines).Chunk(_grid.Axes).Select(ToDirection);
        foreach ((PendingCapture item, Direction[] found) in items.Zip(directions.Chunk(users)))
        {
            item.Directions = found;
        }
    }

    /// <summary>Checks the fit at the AoA path's directions, or refines them.</summary>
    private void Fit(PendingCapture item) =>
        item.Estimate = _pipeline.Estimate(item.Capture, [.. item.Directions.OrderBy(direction => direction.Order)]);

    private void RunChannelPath(PendingCapture[] items, CaptureBatch batch)
    {
        // The directions go back to the device because the sector may have clamped them.
        Tensor inSector = DirectionTensors.From(Array.ConvertAll(items, item => item.Directions), _grid.Space, _device);
        GainPosterior posterior = _encoder.Channel.CheckedGains(_decoder.Steer(batch, inSector));
        Complex32[][] means = ByCapture(posterior.Mean);
        Complex32[][] covariances = ByCapture(posterior.MeanCovariance());
        for (int i = 0; i < items.Length; i++)
        {
            items[i].ReplaceGains(means[i], covariances[i]);
        }

        Complex32[][] ByCapture(Tensor values) => [.. HostTensors.ToComplex(values).Chunk((int)values.numel() / items.Length)];
    }

    private Direction ToDirection(float[] cosines) => cosines.All(float.IsFinite)
        ? _grid.ToDirection(new(cosines[0], cosines.ElementAtOrDefault(1)))
        : throw new InvalidOperationException(
            "The AoA path returned NaN or infinity. Read the model's warnings, and train it again.");

    private CaptureBatch Gather(PendingCapture[] items) =>
        CaptureBatch.Gather(Array.ConvertAll(items, item => item.Level()), _priors[items[0].Users - 1]);
}
