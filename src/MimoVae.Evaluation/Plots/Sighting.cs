using MimoVae.Channels;

namespace MimoVae.Evaluation;

/// <summary>
/// What a plot keeps of one user in one capture, in degrees. The errors are half-widths of 95% intervals, or zero.
/// </summary>
internal readonly record struct Sighting(
    long Capture, int User, double Azimuth, double Elevation, double AzimuthError, double ElevationError, bool PoorFit)
{
    private const int MostCaptures = 20_000;

    /// <summary>Reads the estimates once, and halves what it keeps whenever that grows too large.</summary>
    public static List<Sighting> From(IEnumerable<ChannelEstimate> estimates)
    {
        ArgumentNullException.ThrowIfNull(estimates);
        var kept = new List<Sighting>();
        long capture = 0;
        long stride = 1;
        foreach (ChannelEstimate estimate in estimates)
        {
            if (capture / stride == MostCaptures)
            {
                stride *= 2;
                kept.RemoveAll(sighting => sighting.Capture % stride != 0);
            }

            if (capture % stride == 0)
            {
                kept.AddRange(estimate.Users.Select((user, k) => new Sighting(
                    capture, k, user.Direction.Azimuth.Degrees, user.Direction.Elevation.Degrees,
                    HalfWidth(user.AzimuthStandardError), HalfWidth(user.ElevationStandardError), estimate.Status == FitStatus.PoorFit)));
            }

            capture++;
        }

        return kept;

        static double HalfWidth(Angle? error) => Math.Min(90, Intervals.Z * (error?.Degrees ?? 0));
    }
}
