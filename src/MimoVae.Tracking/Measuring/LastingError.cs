using MimoVae.Channels;

namespace MimoVae.Tracking;

/// <summary>
/// The part of an estimate's error that the array causes. It recurs in the next capture, so no filter removes it. It is the
/// sum of the error that a calibration has left, and that of a mismatch which the estimator has found.
/// </summary>
internal static class LastingError
{
    public static Spread Of(Target target, TrackSpace space) => target.StatedErrors.Lasting + OfCalibration(space, target.Pose);

    /// <summary>
    /// The share of a likelihood's variance that is due to a mismatch. Where one was found, that is taken to be all of it.
    /// </summary>
    public static double MismatchShare(ChannelEstimate estimate) => (estimate.Doubts & Doubts.ArrayMismatch) != 0 ? 1 : 0;

    /// <summary>The same for a peak's stated errors. Those include the calibration's, which must not count twice.</summary>
    public static double MismatchShare(ChannelEstimate estimate, Spread stated, TrackSpace space, in Pose pose) =>
        MismatchShare(estimate) * Math.Max(0, 1 - (OfCalibration(space, pose).Largest / stated.Largest));

    private static Spread OfCalibration(TrackSpace space, in Pose pose) => space.CalibrationError == default
        ? default
        : space.StepsAt(space.DirectionOf(pose), pose).Apply(space.CalibrationError);
}
