using MimoVae.Inference;
using MimoVae.Models;
using TorchSharp;
using static TorchSharp.torch;

namespace MimoVae.Training;

/// <summary>
/// The networks with their optimisers, and the steps of both phases. Its tensors belong to the scope in which it is
/// made.
/// </summary>
internal sealed class Learner : IDisposable
{
    private const string ObjectivePrefix = "decoder.";

    private readonly DualPathEncoder _encoder;
    private readonly KnowledgeAwareDecoder _decoder;
    private readonly Objective _objective;
    private readonly AdamOptimizer _aoaOptimizer;
    private readonly AdamOptimizer _channelOptimizer;
    private readonly Generator _noise = new();
    private readonly UpdateOrder _order;

    public Learner(
        DualPathEncoder encoder,
        KnowledgeAwareDecoder decoder,
        Objective objective,
        double largestGradientNorm,
        UpdateOrder order,
        Device device)
    {
        _encoder = encoder;
        _decoder = decoder;
        _objective = objective;
        _order = order;
        Tensor[] channelParameters = [.. encoder.Channel.parameters(), .. objective.Module?.parameters() ?? []];
        _aoaOptimizer = new AdamOptimizer(encoder.Aoa.parameters(), largestGradientNorm, device)
        {
            // An offset head would otherwise learn its few captures with close users by heart.
            Decaying = [.. encoder.Aoa.Offsets?.parameters() ?? []],
        };
        _channelOptimizer = new AdamOptimizer(channelParameters, largestGradientNorm, device);
    }

    /// <summary>Takes the place of automatic differentiation, if the paths and the objective have a managed form.</summary>
    public ManagedGradients? Managed { get; init; }

    public long[] OptimizerSteps => [_aoaOptimizer.Steps, _channelOptimizer.Steps];

    /// <summary>Whether steps, too, normalise with the running statistics, and so leave them as they are.</summary>
    public bool KeepsStatistics { get; init; }

    public void DrawWeights(int seed)
    {
        _noise.manual_seed(seed);
        _encoder.Aoa.Initialize(_noise);
        _encoder.Channel.Initialize(_noise);
        if (_objective.Module is { } module)
        {
            EncoderPath.DrawWeights(module, _noise);
        }
    }

    /// <summary>Forgets the AoA path's moments, which belong to the loss of the phase that has ended.</summary>
    public void StartElboPhase() => _aoaOptimizer.Reset();

    /// <summary>
    /// Steps both paths on one batch. Returns the loss, or NaN if a gradient was not finite and so was not applied.
    /// </summary>
    public double Step(TrainingPhase phase, TrainingBatch batch, double rate, int seed)
    {
        if (Managed is not null)
        {
            return StepManaged(Managed, phase, batch, rate);
        }

        _noise.manual_seed(seed);
        if (phase == TrainingPhase.Initialization)
        {
            SetModes(aoa: true, channel: false);
            Tensor loss = InitializationLoss(batch);
            return _aoaOptimizer.Step(loss, rate) ? StepChannel(batch, SteerAtLabels(batch), rate, loss) : double.NaN;
        }

        if (_order == UpdateOrder.Joint)
        {
            return StepJointly(batch, rate);
        }

        if (_order == UpdateOrder.ChannelFirst && _channelOptimizer.HasParameters)
        {
            return StepChannelThenAoa(batch, rate);
        }

        (SteeredBatch steered, double aoaLoss) = StepAoa(batch, rate);
        return double.IsFinite(aoaLoss) && _channelOptimizer.HasParameters ? StepChannel(batch, steered, rate) : aoaLoss;
    }

    /// <summary>
    /// Steps the AoA path while the channel path's weights and statistics stay. Returns the batch at the directions
    /// before the step.
    /// </summary>
    public (SteeredBatch Steered, double Loss) StepAoa(TrainingBatch batch, double rate)
    {
        SetModes(aoa: true, channel: false);
        (SteeredBatch steered, Tensor? penalty) = Steer(batch);
        return (steered.Detach(), StepAoa(batch, steered, penalty, rate));
    }

    /// <summary>Steps the channel path at fixed directions, without running the AoA path.</summary>
    public double StepChannel(TrainingBatch batch, SteeredBatch steered, double rate, Tensor? otherLoss = null)
    {
        SetModes(aoa: false, channel: true);
        Tensor loss = _objective.ChannelLoss(batch, steered, _noise);
        return _channelOptimizer.Step(loss, rate) ? Report(otherLoss is null ? loss : loss.Plus(otherLoss), batch) : double.NaN;
    }

    /// <summary>A phase's loss on a batch, with nothing sampled.</summary>
    public double Evaluate(TrainingPhase phase, TrainingBatch batch)
    {
        if (Managed is not null)
        {
            return Managed.Evaluate(phase, batch) - batch.Baseline;
        }

        SetModes(aoa: false, channel: false);
        Tensor loss = phase == TrainingPhase.Initialization
            ? InitializationLoss(batch).Plus(_objective.ChannelLoss(batch, SteerAtLabels(batch), generator: null))
            : _objective.Loss(batch, SteerForEvaluation(batch), generator: null);
        return Report(loss, batch);
    }

    /// <summary>The ELBO phase's loss with closed-form gains, which is the AoA path's share of it.</summary>
    public double EvaluateDirections(TrainingBatch batch)
    {
        SetModes(aoa: false, channel: false);
        return batch.ClosedFormLoss(SteerForEvaluation(batch)).mean().Value() - batch.Baseline;
    }

    /// <summary>
    /// Everything that training changes: the weights, and under <c>adam.</c> the optimisers' moments.
    /// </summary>
    public TensorSet Export()
    {
        TensorSet tensors = _encoder.ExportWeights();
        foreach ((string name, (int[] Shape, float[] Values) tensor) in _objective.Module?.ExportWeights() ?? [])
        {
            tensors[ObjectivePrefix + name] = tensor;
        }

        foreach ((string name, AdamOptimizer optimizer) in Optimizers())
        {
            tensors[name] = (ModuleWeights.ShapeOf(optimizer.Moments), HostTensors.ToFloats(optimizer.Moments));
        }

        return tensors;
    }

    public void Import(TensorSet tensors, long[] optimizerSteps)
    {
        using DisposeScope scope = NewDisposeScope();
        _encoder.ImportWeights(tensors);
        _objective.Module?.ImportWeights(tensors, ObjectivePrefix);
        _aoaOptimizer.Steps = optimizerSteps[0];
        _channelOptimizer.Steps = optimizerSteps[1];
        foreach ((string name, AdamOptimizer optimizer) in Optimizers())
        {
            float[] moments = tensors.Require(name, ModuleWeights.ShapeOf(optimizer.Moments));
            optimizer.Moments.copy_(HostTensors.FromFloats(moments, optimizer.Moments.shape, CPU));
        }
    }

    public void Dispose()
    {
        _noise.Dispose();
        _objective.Module?.Dispose();
    }

    private IEnumerable<(string Name, AdamOptimizer Optimizer)> Optimizers() =>
        new[] { ("adam.aoa", _aoaOptimizer), ("adam.channel", _channelOptimizer) }.Where(pair => pair.Item2.HasParameters);

    /// <summary>One pass of the AoA path serves both steps, since the channel path's step does not change it.</summary>
    private double StepChannelThenAoa(TrainingBatch batch, double rate)
    {
        SetModes(aoa: true, channel: false);
        (SteeredBatch steered, Tensor? penalty) = Steer(batch);
        double channelLoss = StepChannel(batch, steered.Detach(), rate);
        if (!double.IsFinite(channelLoss))
        {
            return channelLoss;
        }

        SetModes(aoa: true, channel: false);
        double aoaLoss = StepAoa(batch, steered, penalty, rate);
        return double.IsFinite(aoaLoss) ? channelLoss : aoaLoss;
    }

    private double StepAoa(TrainingBatch batch, SteeredBatch steered, Tensor? penalty, double rate)
    {
        Tensor loss = _objective.AoaLoss(batch, steered, _noise);
        bool applied = _aoaOptimizer.Step(penalty is null ? loss : loss.Plus(penalty.mean()), rate);
        return applied ? Report(loss, batch) : double.NaN;
    }

    private double StepJointly(TrainingBatch batch, double rate)
    {
        SetModes(aoa: true, channel: true);
        (SteeredBatch steered, Tensor? penalty) = Steer(batch);
        Tensor loss = _objective.Loss(batch, steered, _noise);
        Tensor? channel = _channelOptimizer.Gradient(loss, keepGraph: true);
        bool applied = _aoaOptimizer.Step(penalty is null ? loss : loss.Plus(penalty.mean()), rate)
            && _channelOptimizer.Apply(channel, rate);
        return applied ? Report(loss, batch) : double.NaN;
    }

    /// <summary>
    /// One backward pass serves both steps. The AoA path's step leaves the channel path as it was, and that path then
    /// steps at the directions from before, so both gradients are taken at the same point.
    /// </summary>
    private double StepManaged(ManagedGradients managed, TrainingPhase phase, TrainingBatch batch, double rate)
    {
        (double loss, float[] aoa, float[] channel) = managed.Differentiate(phase, batch);
        bool applied = double.IsFinite(loss)
            && _aoaOptimizer.Apply(aoa.AsSpan(), rate)
            && _channelOptimizer.Apply(channel.AsSpan(), rate);
        return applied ? loss - batch.Baseline : double.NaN;
    }

    private Tensor InitializationLoss(TrainingBatch batch) =>
        _encoder.Aoa.InitializationLoss(batch.Captures, batch.Labels).mean().Times(Recipe.Gamma);

    private (SteeredBatch Steered, Tensor? Penalty) Steer(TrainingBatch batch)
    {
        (Tensor directions, Tensor? penalty) = _encoder.Aoa.EstimateForTraining(batch.Captures, batch.Labels);
        return (_decoder.Steer(batch.Captures, directions), penalty);
    }

    private SteeredBatch SteerAtLabels(TrainingBatch batch) => _decoder.Steer(batch.Captures, batch.Labels);

    private SteeredBatch SteerForEvaluation(TrainingBatch batch) =>
        _decoder.Steer(batch.Captures, _encoder.Aoa.CheckedDirections(batch.Captures, batch.Axes));

    private double Report(Tensor loss, TrainingBatch batch) => loss.Value() - _objective.Baseline(batch);

    private void SetModes(bool aoa, bool channel)
    {
        _encoder.Aoa.train(aoa && !KeepsStatistics);
        _encoder.Channel.train(channel && !KeepsStatistics);
    }
}
