using MimoVae.Channels;

namespace MimoVae.Tracking;

/// <summary>
/// The part of an estimate's error that the array causes. It recurs in the next capture, so no filter removes it.
/// </summary>
internal static class LastingError
{
    /// <param name="estimate">The estimate.</param>
    /// <param name="space">The array's space.</param>
    /// <param name="pose">The user's target.</param>
    /// <param name="stated">The user's whole error, if the estimator stated it.</param>
    public static Spread Of(ChannelEstimate estimate, TrackSpace space, in Pose pose, Spread? stated)
    {
        // An estimator that has found a mismatch states an error that is mostly due to it.
        if (stated is { } whole && (estimate.Doubts & Doubts.ArrayMismatch) != 0)
        {
            return whole;
        }

        return space.CalibrationError == default
            ? default
            : space.StepsAt(space.DirectionOf(pose), pose).Apply(space.CalibrationError);
    }
}
