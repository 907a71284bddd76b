using System.Numerics;
using MimoVae.Channels;

namespace MimoVae.Ofdm;

/// <summary>
/// Draws the rays of one channel from a CDL table. The array stands upright, with x along the horizon.
/// </summary>
internal static class CdlRays
{
    private const double LargestTurnDegrees = 50;
    private const double LargestTimingOffsetSeconds = 200e-9;

    /// <summary>Rays with random phases, whose powers are the table's and so do not add up to 1.</summary>
    public static PropagationPath[] Draw(CdlTable table, double delaySpreadSeconds, SeededRandom random)
    {
        double turn = random.NextUniform(-LargestTurnDegrees, LargestTurnDegrees);
        double timingOffset = random.NextUniform(0, LargestTimingOffsetSeconds);
        double[] zenithOffsets = [.. CdlTable.RayOffsets];
        var rays = new List<PropagationPath>();
        foreach ((int row, CdlTable.Cluster cluster) in table.Clusters.Index())
        {
            double delay = timingOffset + (cluster.Delay * delaySpreadSeconds);
            double power = Math.Pow(10, cluster.PowerDb / 10);
            if (row == 0 && table.HasDirectPath)
            {
                rays.Add(new PropagationPath(Seen(cluster.Azimuth + turn, cluster.Zenith), delay, RandomGain(power, random)));
                continue;
            }

            // The standard pairs a cluster's azimuths and zeniths at random.
            random.Shuffle(zenithOffsets.AsSpan());
            for (int ray = 0; ray < zenithOffsets.Length; ray++)
            {
                double azimuth = cluster.Azimuth + turn + (table.AzimuthSpread * CdlTable.RayOffsets[ray]);
                double zenith = cluster.Zenith + (table.ZenithSpread * zenithOffsets[ray]);
                rays.Add(new PropagationPath(Seen(azimuth, zenith), delay, RandomGain(power / zenithOffsets.Length, random)));
            }
        }

        return [.. rays];
    }

    public static Complex RandomGain(double power, SeededRandom random) =>
        Complex.FromPolarCoordinates(Math.Sqrt(power), random.NextUniform(0, Math.Tau));

    /// <summary>
    /// The elements have no pattern, so a ray from behind the array looks like its mirror image in front.
    /// </summary>
    private static Direction Seen(double azimuthDegrees, double zenithDegrees)
    {
        double azimuth = double.DegreesToRadians(azimuthDegrees);
        double zenith = double.DegreesToRadians(zenithDegrees);
        return Direction.FromCosines(Math.Sin(azimuth) * Math.Sin(zenith), Math.Cos(zenith));
    }
}
