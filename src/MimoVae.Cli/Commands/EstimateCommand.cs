using System.CommandLine;
using MimoVae.Channels;
using MimoVae.Evaluation;
using MimoVae.IO;

namespace MimoVae.Cli;

internal sealed class EstimateCommand : ToolCommand
{
    /// <summary>A stream may never end, so its receiver's faults are also reported after so many captures.</summary>
    private static readonly long[] HealthChecks = [30, 1000, 30_000];

    private readonly Option<string?> _out;
    private readonly Option<bool> _json;
    private readonly Option<string?> _gains;
    private readonly Option<string?> _plot;
    private readonly EstimatorFlags _estimator;

    public EstimateCommand()
        : base(
            "estimate", "Estimate each capture's directions and gains, with a model or with a method that needs none.",
            "estimate captures.npy --model cell.mimovae --out angles.csv --gains gains.npy",
            "estimate captures.npy --method music --users 3 --spacing 0.5 --sector -60:60 --out angles.csv",
            "estimate rx0.cf32 rx1.cf32 rx2.cf32 rx3.cf32 --snapshots 1024 --users 0:2 --spacing 0.06 --frequency 2.44e9",
            "estimate - --format cf32 --elements 4 --snapshots 4096 --users 1 --json",
            "estimate kraken://krakensdr --users 1 --bandwidth 12.5k --out bearings.csv")
    {
        _out = this.Text(
            "--out", "FILE", "The .csv, .json, .jsonl, .npz or .mat file to write, or - to print CSV. Without it, the directions are printed.");
        _json = this.Switch("--json", "Print the results as JSON lines, one for each capture.");
        _gains = this.Text("--gains", "FILE", "Write the complex gains to this .npy file, shaped (capture, user, snapshot).");
        _plot = this.Picture("--plot", "Also draw a .png or .svg: one capture's spectrum, or many captures' angles, bearings or sky map.");
        _estimator = new(this);
    }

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
        using GainsWriter? gains = gainsPath is null ? null : new(gainsPath, estimation.Users.Maximum, input.Snapshots);
        using var results = new ResultOutput(destination, parsed.GetValue(_json), estimation, terminal);

        var tally = new StatusTally();
        IEnumerable<ChannelEstimate?> estimates = input.IsStream
            ? input.Read(terminal.Cancellation).Select(item => Record(estimation.Estimate(item), item.Index, item))
            : estimation.Run(_estimator.Threads(parsed), terminal.Cancellation).Select((estimate, index) => Record(estimate, index, null));
        Terminal progress = path is null ? terminal.WithoutBar() : terminal;
        Figure? figure = progress.WithProgress(
            "Estimating", estimates, input.Count, all => Drain(all, estimation, draw: picture is not null));

        results.Commit();
        gains?.Commit();
        figure?.Save(picture!);
        estimation.WarnOfFaults(terminal);
        terminal.Warn(tally.Warnings());
        if (path is not null)
        {
            terminal.Print($"Estimated {tally.Estimated:N0} capture(s) with {estimation.Name}, and wrote {path}.");
        }

        input.Finish(terminal);

        ChannelEstimate? Record(ChannelEstimate? estimate, long index, StreamedCapture? streamed)
        {
            tally.Add(estimate);
            gains?.Write(estimate);
            results.Write(index, estimate, streamed);
            if (streamed?.Capture is not null && HealthChecks.Contains(tally.Estimated))
            {
                estimation.WarnOfFaults(terminal);
            }

            return estimate;
        }
    }

    /// <summary>Runs through the estimates once, into the picture that suits them if one is wanted.</summary>
    private static Figure? Drain(IEnumerable<ChannelEstimate?> estimates, Estimation estimation, bool draw)
    {
        if (draw && estimation.Input.Count is null or > 1)
        {
            IEnumerable<ChannelEstimate> all = PlotCommands.Estimates(estimates);
            return estimation.Array switch
            {
                { MeasuresBearings: true } => Figures.Bearings(all),
                { IsPlanar: true } => Figures.SkyMap(all),
                _ => Figures.AnglesOverTime(all),
            };
        }

        _ = estimates.Count();
        return draw ? estimation.DrawSpectrum(0) : null;
    }
}
