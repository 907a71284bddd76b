using System.CommandLine;
using MimoVae.Channels;
using MimoVae.Evaluation;
using MimoVae.IO;

namespace MimoVae.Cli;

internal sealed class EstimateCommand : ToolCommand
{
    private readonly Option<string?> _out;
    private readonly Option<string?> _gains;
    private readonly Option<string?> _plot;
    private readonly EstimatorFlags _estimator;

    public EstimateCommand()
        : base(
            "estimate", "Estimate each capture's directions and gains, with a model or with a method that needs none.",
            "estimate captures.npy --model cell.mimovae --out angles.csv --gains gains.npy",
            "estimate captures.npy --method music --users 3 --spacing 0.5 --sector -60:60 --out angles.csv",
            "estimate rx0.cf32 rx1.cf32 rx2.cf32 rx3.cf32 --snapshots 1024 --users 0:2 --spacing 0.06 --frequency 2.44e9")
    {
        _out = this.Text("--out", "FILE", "The .csv, .json, .npz or .mat file to write. Without it, the directions are printed.");
        _gains = this.Text("--gains", "FILE", "Write the complex gains to this .npy file, shaped (capture, user, snapshot).");
        _plot = this.Picture("--plot", "Also draw a .png or .svg: one capture's spectrum, or many captures' angles, bearings or sky map.");
        _estimator = new(this);
    }

    public override void Run(ParseResult parsed, Terminal terminal)
    {
        string? path = parsed.GetValue(_out);
        string? gainsPath = parsed.GetValue(_gains);
        string? picture = parsed.GetValue(_plot);
        SharedFlags.CheckOutputs(_estimator.Inputs(parsed), path, gainsPath, picture);
        using Estimation estimation = _estimator.Open(parsed, terminal);
        parsed.Refuse(estimation.CovarianceSnapshots is not null, "needs samples, since a covariance holds no gains", _gains);
        using ResultWriter? results = path is null ? null : new(path, estimation.Array);
        using GainsWriter? gains = gainsPath is null ? null : new(gainsPath, estimation.Users.Maximum, estimation.Input.Snapshots);

        var tally = new StatusTally();
        IEnumerable<ChannelEstimate?> estimates = estimation.Run(_estimator.Threads(parsed), terminal.Cancellation).Select(Record);
        Terminal progress = path is null ? terminal.WithoutBar() : terminal;
        Figure? figure = progress.WithProgress(
            "Estimating", estimates, estimation.Input.Count, all => Drain(all, estimation, draw: picture is not null));

        results?.Commit();
        gains?.Commit();
        figure?.Save(picture!);
        terminal.Warn(estimation.Health, fault => estimation.Array.Calibration.Covers(fault));
        terminal.Warn(tally.Warnings());
        if (path is not null)
        {
            terminal.Print($"Estimated {tally.Estimated:N0} capture(s) with {estimation.Name}, and wrote {path}.");
        }

        estimation.Input.Finish(terminal);

        ChannelEstimate? Record(ChannelEstimate? estimate, int index)
        {
            tally.Add(estimate);
            gains?.Write(estimate);
            results?.Write(estimate);
            if (results is null)
            {
                terminal.Print($"capture {index}: {Descriptions.Of(estimate)}");
            }

            return estimate;
        }
    }

    /// <summary>Runs through the estimates once, into the picture that suits them if one is wanted.</summary>
    private static Figure? Drain(IEnumerable<ChannelEstimate?> estimates, Estimation estimation, bool draw)
    {
        if (draw && estimation.Input.Count > 1)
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
