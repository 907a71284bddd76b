using System.CommandLine;
using MimoVae.Channels;
using MimoVae.Evaluation;
using MimoVae.IO;
using MimoVae.Tracking;

namespace MimoVae.Cli;

internal sealed class TrackCommand : EstimatingCommand
{
    private readonly Option<int?> _confirm;
    private readonly Option<int?> _coast;
    private readonly Option<int?> _memory;
    private readonly Option<double?> _speed;

    public TrackCommand()
        : base(
            "track",
            "Follow moving users from capture to capture, with lasting numbers, rates and standard errors.",
            picture: "the tracks against the capture's number",
            "track captures.npy --users 0:4 --out tracks.csv",
            "track captures.npy --model cell.mimovae --out tracks.csv --plot tracks.png",
            "track kraken://krakensdr --users 0:2 --bandwidth 12.5k --json")
    {
        _confirm = this.Whole("--confirm", "The captures that must show a user before it becomes a track. Default: 3.");
        _coast = this.Whole("--coast", "A stream lists a missed track for this many captures. Default: 3.", minimum: 0);
        _memory = this.Whole("--memory", "A track ends after this many missed captures in a row. Default: 100.", minimum: 0);
        _speed = this.Number("--speed", "DEG", "The most that a user moves in one capture. Default: the beamwidth, up to 10.");
    }

    protected override bool MakesTracks => true;

    protected override IEnumerable<Outcome> Process(ParseResult parsed, Estimation estimation, CancellationToken cancellation)
    {
        CaptureInput input = estimation.Input;
        parsed.Refuse(
            !input.IsStream, "applies to streams. A file's tracks are listed through every fade: see --memory", _coast);
        Tracker tracker = Configure(parsed, estimation).Build(estimation.OfInput);
        if (input.IsStream)
        {
            return input.Read(cancellation).Select(item => new Outcome(item.Index, FollowLive(item).ToEstimate(), item));
        }

        // An estimator that takes no predictions can work on many captures at once. The tracker applies the heading itself.
        IEnumerable<TrackedCapture> results = tracker.GuidesEstimator
            ? input.Read(cancellation).Select(item => Follow(item.Capture))
            : (estimation with { Heading = default }).Run(Threads(parsed), cancellation).Select(Take);
        return tracker.WithHindsight(results)
            .Select(tracked => new Outcome(tracked.Number, tracked.ToEstimate(), Streamed: null));

        TrackedCapture Take(ChannelEstimate? estimate) => estimate is null ? tracker.Skip() : tracker.Update(estimate);

        TrackedCapture Follow(Capture? capture)
        {
            if (capture is null)
            {
                return tracker.Skip();
            }

            estimation.Health.Add(capture);
            return tracker.Update(capture);
        }

        TrackedCapture FollowLive(StreamedCapture item)
        {
            TrackedCapture tracked = Follow(item.Capture);
            if (tracked.Status is { } status)
            {
                item.RecordMetrics(status, tracked.Doubts);
            }

            return tracked;
        }
    }

    protected override Figure Draw(IEnumerable<ChannelEstimate> estimates, Estimation estimation) =>
        Figures.AnglesOverTime(estimates, "Tracks");

    private TrackerBuilder Configure(ParseResult parsed, Estimation estimation) => Tracker.For(estimation.Array)
        .With(parsed.GetValue(_confirm), (it, captures) => it.WithConfirmation(captures))
        .With(parsed.GetValue(_coast), (it, captures) => it.WithCoasting(captures))
        .With(parsed.GetValue(_memory), (it, captures) => it.WithMemory(captures))
        .With(parsed.GetValue(_speed), (it, degrees) => it.WithFastestRate(Angle.FromDegrees(degrees)))
        .With(estimation.Heading == default ? null : (Angle?)estimation.Heading, (it, heading) => it.WithHeading(heading));
}
