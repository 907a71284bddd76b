using System.CommandLine;

namespace MimoVae.Cli;

internal sealed class PlotSpectrumCommand : ToolCommand
{
    private readonly Option<string?> _out;
    private readonly Option<int?> _capture;
    private readonly EstimatorFlags _estimator;

    public PlotSpectrumCommand()
        : base(
            "spectrum", "One capture's spectrum with the estimates and their error bars. A method without a spectrum is drawn over Bartlett's.",
            "plot spectrum captures.npy --model cell.mimovae --capture 7 --out spectrum.png",
            "plot spectrum captures.npy --method music --users 3 --out spectrum.svg")
    {
        _out = this.Picture("--out", "The .png or .svg file to write.", required: true);
        _capture = this.Whole("--capture", "The capture to draw, counted from 0. Default: 0.", 0);
        _estimator = new(this, takesStreams: false);
    }

    public override void Run(ParseResult parsed, Terminal terminal)
    {
        string path = parsed.GetValue(_out)!;
        int index = parsed.GetValue(_capture) ?? 0;
        using Estimation estimation = _estimator.Open(parsed, terminal);
        parsed.Refuse(index >= estimation.Input.Count, $"must be below {estimation.Input.Count}, the number of captures", _capture);
        estimation.DrawSpectrum(index).Save(path);
        terminal.Print($"Wrote {path}.");
    }
}
