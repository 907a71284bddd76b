using System.CommandLine;
using MimoVae.Channels;
using MimoVae.Evaluation;
using MimoVae.IO;

namespace MimoVae.Cli;

/// <summary>
/// A command that takes every capture through an estimator, with the flags and the outputs that go with that.
/// </summary>
internal abstract class EstimatingCommand : ToolCommand
{
    /// <summary>A stream may never end, so its receiver's faults are also reported after so many captures.</summary>
    private static readonly long[] HealthChecks = [30, 1000, 30_000];

    private readonly Option<string?> _out;
    private readonly Option<bool> _json;
    private readonly Option<string?> _gains;
    private readonly Option<string?> _plot;
    private readonly EstimatorFlags _estimator;

    /// <param name="name">The command's name.</param>
    /// <param name="description">What it does.</param>
    /// <param name="picture">What its plot shows.</param>
    /// <param name="examples">The examples of its help.</param>
    protected EstimatingCommand(string name, string description, string picture, params string[] examples)
        : base(name, description, examples)
    {
        _out = this.Text(
            "--out", "FILE", "The .csv, .json, .jsonl, .npz or .mat file to write, or - to print CSV. Without it, the directions are printed.");
        _json = this.Switch("--json", "Print the results as JSON lines, one for each capture.");
        _gains = this.Text("--gains", "FILE", "Write the complex gains to this .npy file, shaped (capture, user, snapshot).");
        _plot = this.Picture("--plot", $"Also draw a .png or .svg: {picture}.");
        _estimator = new(this);
    }

    /// <summary>Whether the estimates' users stand for tracks.</summary>
    protected abstract bool MakesTracks { get; }

    public override void Run(ParseResult parsed, Terminal terminal)
    {
        string? destination = parsed.GetValue(_out);
        string? path = destination is ResultOutput.Standard ? null : destination;
        string? gainsPath = parsed.GetValue(_gains);
        string? picture = parsed.GetValue(_plot);
        parsed.Refuse(path is not null, "is for printed results. For a file of JSON lines, end its name in .jsonl", _json);
        SharedFlags.CheckOutputs(_estimator.Inputs(parsed), path, gainsPath, picture);
        using Estimation estimation = _estimator.Open(parsed, terminal);
        CaptureInput input = estimation.Input;
        parsed.Refuse(estimation.CovarianceSnapshots is not null, "needs samples, since a covariance holds no gains", _gains);
        IEnumerable<Outcome> outcomes = Process(parsed, estimation, terminal.Cancellation);
        var schema = ResultSchema.For(estimation.Array, isTruth: false, MakesTracks);
        using GainsWriter? gains = gainsPath is null ? null : new(gainsPath, estimation.Users.Maximum, input.Snapshots);
        using var results = new ResultOutput(destination, parsed.GetValue(_json), schema, input.IsStream, terminal);

        var tally = new StatusTally();
        Terminal progress = path is null ? terminal.WithoutBar() : terminal;
        Figure? figure;
        try
        {
            figure = progress.WithProgress(MakesTracks ? "Tracking" : "Estimating", outcomes.Select(Record), input.Count, Drain);
        }
        catch (Exception failure) when (input.IsStream && tally.Estimated > 0 && failure is not IOException)
        {
            // A stream cannot be read again, so its results are kept, unless it was writing them that failed.
            Commit();
            throw;
        }

        Commit();
        figure?.Save(picture!);
        estimation.WarnOfFaults(terminal);
        terminal.Warn(tally.Warnings());
        if (path is not null)
        {
            string done = MakesTracks ? "Tracked" : "Estimated";
            terminal.Print($"{done} {tally.Estimated:N0} capture(s) with {estimation.Name}, and wrote {path}.");
        }

        input.Finish(terminal);

        void Commit()
        {
            results.Commit();
            gains?.Commit();
        }

        ChannelEstimate? Record(Outcome outcome)
        {
            // A stream gives its own account of its gaps.
            if (outcome.Estimate is not null || !input.IsStream)
            {
                tally.Add(outcome.Estimate);
            }

            gains?.Write(MakesTracks ? WithGainsOnly(outcome.Estimate) : outcome.Estimate);
            results.Write(outcome.Index, outcome.Estimate, outcome.Streamed);
            if (outcome.Streamed?.Capture is not null && HealthChecks.Contains(tally.Estimated))
            {
                estimation.WarnOfFaults(terminal);
            }

            return outcome.Estimate;
        }

        // Runs through the estimates once, into a picture if one is wanted.
        Figure? Drain(IEnumerable<ChannelEstimate?> estimates)
        {
            if (picture is not null)
            {
                return Draw(PlotCommands.Estimates(estimates), estimation);
            }

            _ = estimates.Count();
            return null;
        }
    }

    /// <summary>
    /// Checks the command's own flags at once, and gives an outcome for each capture as it is enumerated.
    /// </summary>
    protected abstract IEnumerable<Outcome> Process(ParseResult parsed, Estimation estimation, CancellationToken cancellation);

    /// <summary>Draws the estimates, which must be read exactly once.</summary>
    protected abstract Figure Draw(IEnumerable<ChannelEstimate> estimates, Estimation estimation);

    protected int? Threads(ParseResult parsed) => _estimator.Threads(parsed);

    /// <summary>Coasting tracks have no gains, and could outnumber the users for which the file has room.</summary>
    private static ChannelEstimate? WithGainsOnly(ChannelEstimate? tracks) =>
        tracks is null ? null : new([.. tracks.Users.Where(track => !track.Gains.IsEmpty)]);

    /// <param name="Index">The capture's number.</param>
    /// <param name="Estimate">Null for a capture that was dropped or skipped.</param>
    /// <param name="Streamed">What a stream knows of the capture; null for a file's.</param>
    protected readonly record struct Outcome(long Index, ChannelEstimate? Estimate, StreamedCapture? Streamed);
}
