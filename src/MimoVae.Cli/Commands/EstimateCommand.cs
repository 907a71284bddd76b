using System.CommandLine;
using MimoVae.Channels;
using MimoVae.Evaluation;

namespace MimoVae.Cli;

internal sealed class EstimateCommand() : EstimatingCommand(
    "estimate",
    "Estimate each capture's directions and gains, with a model or with a method that needs none.",
    picture: "one capture's spectrum, or many captures' angles, bearings or sky map",
    "estimate captures.npy --model cell.mimovae --out angles.csv --gains gains.npy",
    "estimate captures.npy --method music --users 3 --spacing 0.5 --sector -60:60 --out angles.csv",
    "estimate rx0.cf32 rx1.cf32 rx2.cf32 rx3.cf32 --snapshots 1024 --users 0:2 --spacing 0.06 --frequency 2.44e9",
    "estimate - --format cf32 --elements 4 --snapshots 4096 --users 1 --json",
    "estimate kraken://krakensdr --users 1 --bandwidth 12.5k --out bearings.csv")
{
    protected override bool MakesTracks => false;

    protected override IEnumerable<Outcome> Process(
        ParseResult parsed, Estimation estimation, CancellationToken cancellation) =>
        estimation.Input.IsStream
            ? estimation.Input.Read(cancellation).Select(item => new Outcome(item.Index, estimation.Estimate(item), item))
            : estimation.Run(Threads(parsed), cancellation)
                .Select((estimate, index) => new Outcome(index, estimate, Streamed: null));

    protected override Figure Draw(IEnumerable<ChannelEstimate> estimates, Estimation estimation)
    {
        if (estimation.Input.Count <= 1)
        {
            _ = estimates.Count();
            return estimation.DrawSpectrum(0);
        }

        return estimation.Array switch
        {
            { MeasuresBearings: true } => Figures.Bearings(estimates),
            { IsPlanar: true } => Figures.SkyMap(estimates),
            _ => Figures.AnglesOverTime(estimates),
        };
    }
}
