using System.Numerics;
using MimoVae.Channels;

namespace MimoVae.Ofdm;

/// <summary>Finds the few paths that positioning can use, and decides which of them arrived first.</summary>
internal static class StrongPaths
{
    private const int MostPaths = 16;

    /// <summary>A path may be 25 dB below the strongest. Weaker ones are mostly the array's faults.</summary>
    private const double LeastShare = 0.00316;

    /// <summary>Noise alone passes ln(samples) by this much in about one capture in a thousand.</summary>
    private const double DetectionMargin = 9;

    /// <summary>
    /// Paths within this share of the delay resolution of the earliest cannot be put in order, because the rays around
    /// a direct path scatter that far. The strongest of them is the first arrival.
    /// </summary>
    private const double TiedDelays = 0.5;

    /// <summary>
    /// A path that is 15 dB below another within one resolution cell may be what the fit of that one left.
    /// </summary>
    private const double LeastShareOfNeighbour = 0.03;

    public static PropagationPath[] Find(
        OfdmCapture capture, double? noiseVariance, PilotLoader loader, PathPursuit pursuit)
    {
        MapGrid grid = pursuit.Grid;
        double noise = loader.Measure(capture.Samples, noiseVariance).NoiseVariance;
        var limits = new PursuitLimits(MostPaths, Math.Log(grid.Samples) + DetectionMargin, LeastShare);
        pursuit.Run(loader.Load(capture.Samples, mode: 0, noise), grid.NewPilots(), limits);

        // The comb's gains have a mean power of 1 over the teeth, and a path's gain refers to the pilots.
        Complex scale = loader.Modes.Weight(symbol: 0, mode: 0) * Math.Sqrt(noise * grid.Comb.Teeth / grid.Comb.Pilots);
        PropagationPath[] paths =
        [
            .. pursuit.Paths.ToArray()
                .Select(path => Describe(path, scale, pursuit))
                .OrderBy(path => path.DelaySeconds),
        ];
        if (paths.Length > 0)
        {
            int first = FirstArrival(paths, resolution: grid.Comb.Grid.DelayPeriod / grid.Comb.Teeth);
            paths[first] = paths[first] with { IsFirstArrival = true };
        }

        return paths;
    }

    private static PropagationPath Describe(FoundPath path, Complex scale, PathPursuit pursuit)
    {
        OfdmGrid grid = pursuit.Grid.Comb.Grid;
        BeamTable beams = pursuit.Grid.Beams;
        double delay = grid.EarliestDelaySeconds + ((path.Delay - Math.Floor(path.Delay)) * grid.DelayPeriod);
        Complex atFirstPilot = scale * path.Gain * pursuit.Atoms.ToFirstSample(path.Cosines, path.Delay);
        var cosines = new Coordinates(beams.X.Wrap(path.Cosines.U), beams.Y.Wrap(path.Cosines.V));
        cosines = (1 / Math.Max(1, cosines.Length)) * cosines;
        return new PropagationPath(
            Direction.FromCosines(cosines.U, cosines.V),
            delay,
            atFirstPilot * RaySum.Turn(grid, -grid.PilotSpan[0], delay));
    }

    /// <param name="paths">The paths in order of delay.</param>
    /// <param name="resolution">1 over the bandwidth.</param>
    private static int FirstArrival(PropagationPath[] paths, double resolution)
    {
        double earliest = paths.First(path => !paths.Any(other => Overshadows(other, path))).DelaySeconds;
        return paths.Index()
            .Where(pair => Math.Abs(pair.Item.DelaySeconds - earliest) <= TiedDelays * resolution)
            .MaxBy(pair => pair.Item.Gain.Magnitude)
            .Index;

        bool Overshadows(PropagationPath strong, PropagationPath weak) =>
            Math.Abs(strong.DelaySeconds - weak.DelaySeconds) <= resolution
            && weak.Gain.Magnitude < Math.Sqrt(LeastShareOfNeighbour) * strong.Gain.Magnitude;
    }
}
