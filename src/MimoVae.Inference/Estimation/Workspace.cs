using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// One thread's buffers, and the stages of an estimate. Each stage takes what the one before it returned. The results lie in
/// those buffers, so they hold only until the next capture, and <see cref="Review"/> uses up the problem and the solution.
/// </summary>
internal sealed class Workspace
{
    private readonly EstimatorPlan _plan;
    private readonly CaptureCovariance _capture;
    private readonly BeamCovariance _beams;
    private readonly BeamFeatures _features;
    private readonly AoaNetwork? _aoaNetwork;
    private readonly DensityReadout _readout;
    private readonly OffsetNetwork? _offsetNetwork;
    private readonly Hypothesis _start;
    private readonly Projector _projector;
    private readonly Refiner _refiner;
    private readonly PeakPicker _peakPicker;

    /// <summary>These have large buffers, which self-calibration and the features for training never need.</summary>
    private readonly Lazy<(Reviewer Reviewer, UserChoice UserChoice)> _review;
    private readonly Moments _finalMoments;
    private readonly ChannelNetwork? _channelNetwork;
    private readonly GainWeights _sourceWeights;
    private readonly GainWeights _userWeights;
    private readonly GainFilter _gainFilter;

    public Workspace(EstimatorPlan plan, int vectorWidth)
    {
        _plan = plan;
        SignalModel signal = plan.Grid.Array.Signal;
        var kernels = Kernels.Create(vectorWidth, longestRow: Math.Max(plan.Tables.Columns, plan.Elements));
        var noise = new FastNoise(signal.Noise, kernels);
        _capture = new(plan.Elements, noise, kernels);
        _beams = new(plan.Tables, kernels);
        _features = new(plan.Tables, kernels);
        _aoaNetwork = plan.AoaNetwork is null ? null : new(plan.AoaNetwork, plan.Tables, kernels);
        _readout = DensityReadout.For(plan, kernels);
        _offsetNetwork = plan.AoaNetwork?.Offsets is { } offsets ? new(offsets, plan.Grid, plan.Users.Maximum, kernels) : null;
        _start = new(plan.MostSources);
        _projector = new(signal.WhitenedResponse, plan.MostSources, plan.HasMean, kernels, plan.Polynomials);
        _refiner = new(plan, _projector, kernels);
        _peakPicker = new(plan, _projector, kernels);
        _review = new(() =>
        {
            var window = new SnapshotWindow(plan.Elements, noise, kernels);
            var reviewer = new Reviewer(plan, _refiner, window, noise.IsWhite, kernels);
            return (reviewer, new UserChoice(plan, new Artefacts(plan, window, kernels)));
        });
        _finalMoments = new(plan.Elements, plan.Grid.Axes, plan.MostSources);
        _channelNetwork = plan is { ChannelNetwork: { } weights, Refines: false }
            ? new(weights, plan.Users.Maximum, kernels)
            : null;
        _sourceWeights = new(plan.MostSources);
        _userWeights = new(plan.MostSources);
        _gainFilter = new(plan.Elements, plan.MostSources, noise, kernels);
        Offsets = new(plan.Grid.Array.Calibration);
    }

    /// <summary>The stages take samples that have passed through this.</summary>
    public OffsetRemover Offsets { get; }

    /// <summary>It is made when first asked for, since only a tracker does.</summary>
    public Follower Follower => field ??= new(_plan, _projector, _refiner);

    /// <summary>Reduces the samples to their covariance and the power in each beam.</summary>
    /// <param name="samples">The capture.</param>
    /// <param name="standsFor">If the samples only stand for a covariance, the number of snapshots behind that.</param>
    public Problem Observe(ReadOnlySpan<Complex32> samples, int? standsFor = null)
    {
        _capture.Load(samples, standsFor);
        _beams.Compute(_capture, withRamps: _aoaNetwork is not null);
        return new(_capture, _beams, _plan.UserRules);
    }

    /// <summary>The same for a start that does not come from the network, which saves computing its input.</summary>
    public Problem ObserveWithoutNetwork(ReadOnlySpan<Complex32> samples)
    {
        _capture.Load(samples);
        _beams.Compute(_capture, withRamps: false);
        return new(_capture, _beams, _plan.UserRules);
    }

    /// <summary>The AoA network's input for a capture, whether or not this plan has a network.</summary>
    public FloatRows FeaturesOf(ReadOnlySpan<Complex32> samples)
    {
        _capture.Load(samples);
        _beams.Compute(_capture, withRamps: true);
        return _features.Compute(_capture, _beams);
    }

    /// <summary>First directions: the network's if there is one, or else from the beams alone.</summary>
    public Hypothesis FindStart(in Problem problem)
    {
        if (_aoaNetwork is null)
        {
            return _plan.Users.IsFixed ? Cancel(problem, _plan.Users.Minimum) : PickPeaks(problem);
        }

        // The network's density cannot say that there is no user, and the search would drop its users one by one.
        if (_plan.Refines && _plan.Users.Minimum == 0 && _peakPicker.SeesOnlyNoise(problem))
        {
            _start.Clear();
            return _start;
        }

        FloatRows features = _features.Compute(problem.Capture, problem.Beams);
        _readout.Read(_aoaNetwork.Run(features), _plan.Users, _start);
        _offsetNetwork?.Move(features, _start);
        return _start;
    }

    /// <summary>First directions by successive cancellation.</summary>
    public Hypothesis Cancel(in Problem problem, int sources)
    {
        _refiner.Cancellation.FindStart(problem, sources, _start);
        return _start;
    }

    /// <summary>First directions that were found elsewhere.</summary>
    public Hypothesis StartFrom(IReadOnlyList<Direction> directions)
    {
        _start.Clear();
        foreach (Direction direction in directions)
        {
            _start.Add(_plan.Grid.Space.Locate(direction));
        }

        return _start;
    }

    /// <summary>Refines a start, or with refinement off only fits and checks it.</summary>
    public Solution Solve(in Problem problem, Hypothesis start) =>
        _plan.Refines ? _refiner.Refine(problem, start) : _refiner.AcceptUnlessNoise(problem, start);

    /// <summary>Solves from a tracker's forecast: by following it if that explains the capture, or else by a search.</summary>
    public Solution Solve(in Problem problem, ReadOnlySpan<ExpectedSource> forecast)
    {
        if (Follower.Follow(problem, forecast) is { } followed)
        {
            return followed;
        }

        bool isAllowed = Follower.Sources.Count >= problem.Rules.Fewest && Follower.Sources.Count <= problem.Rules.Most;
        return Solve(problem, isAllowed ? Follower.Sources : Cancel(problem, problem.Rules.Fewest));
    }

    /// <summary>
    /// Tests a solution against the faults of real receivers, and chooses the users among all the sources found. It may correct
    /// the capture in place and solve it again, so afterward only the answer holds. That carries the corrected capture.
    /// </summary>
    public Answer Review(ReadOnlySpan<Complex32> samples, in Problem problem, in Solution solution)
    {
        Explanation explanation = _review.Value.Reviewer.Review(samples, problem, solution);
        return _review.Value.UserChoice.Choose(samples, explanation);
    }

    /// <summary>Writes the users' gains at the final directions, user by user, and returns the map that gave them.</summary>
    public GainWeights WriteGains(ReadOnlySpan<Complex32> samples, Answer answer, Span<Complex32> gains)
    {
        CaptureCovariance capture = answer.Explanation.Capture;
        Optimum optimum = answer.Explanation.Optimum;
        _projector.Steer(capture, optimum.Answer.Sources, optimum.Fit.Moments.IsPrecise, _finalMoments);
        if (_channelNetwork is null)
        {
            _sourceWeights.SetClosedForm(_finalMoments, optimum.Fit.Gains);
        }
        else
        {
            _channelNetwork.Run(_finalMoments, optimum.Fit.Posterior, _sourceWeights);
        }

        GainWeights weights = _sourceWeights.PartFor(answer.Sources, room: _userWeights);
        _gainFilter.Apply(samples, capture, _finalMoments.Steering, weights, gains);
        return weights;
    }

    /// <summary>First directions for a range of users: the clear peaks, unless those are too few.</summary>
    private Hypothesis PickPeaks(in Problem problem)
    {
        _peakPicker.FindStart(problem, _start);
        return _start.Count < _plan.Users.Minimum ? Cancel(problem, _plan.Users.Minimum) : _start;
    }
}
