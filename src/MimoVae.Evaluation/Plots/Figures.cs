using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Subspace;
using MimoVae.Tracking;

namespace MimoVae.Evaluation;

/// <summary>Pictures of estimates and models.</summary>
public static class Figures
{
    /// <summary>
    /// A spectrum with the estimated users and their 95% intervals. For a planar array it is a sky map, and for bearings a
    /// polar plot.
    /// </summary>
    /// <param name="spectrum">The spectrum, from any <see cref="SpectralEstimator"/>.</param>
    /// <param name="estimate">The same capture's estimate, from any estimator; null for none.</param>
    /// <param name="title">The title.</param>
    public static Figure Spectrum(SpatialSpectrum spectrum, ChannelEstimate? estimate = null, string title = "Spectrum")
    {
        ArgumentNullException.ThrowIfNull(spectrum);
        if (spectrum.IsOfBearings)
        {
            return BearingFigure.OfSpectrum(spectrum, estimate?.Users ?? [], Printable(title));
        }

        return spectrum.Elevations.Count > 1
            ? SkyMap(estimate is null ? [] : [estimate], spectrum, title)
            : SpectrumFigure.Of(spectrum, estimate?.Users ?? [], Printable(title));
    }

    /// <summary>
    /// Each capture's azimuths, and elevations if any is not zero. A long recording is thinned evenly to 20,000
    /// captures.
    /// </summary>
    /// <param name="estimates">The estimates in the order of their captures. They are read once.</param>
    /// <param name="title">The title.</param>
    public static Figure AnglesOverTime(IEnumerable<ChannelEstimate> estimates, string title = "Angles over time") =>
        TrackFigure.OverTime(Sighting.From(estimates), Printable(title));

    /// <summary>Each track's angles against the capture's number, in a colour of its own that pales while it coasts.</summary>
    /// <param name="tracked">One result for each capture, in order. They are read once.</param>
    /// <param name="title">The title.</param>
    public static Figure Tracks(IEnumerable<TrackedCapture> tracked, string title = "Tracks")
    {
        ArgumentNullException.ThrowIfNull(tracked);
        return AnglesOverTime(tracked.Select(capture => capture.ToEstimate() ?? new([])), title);
    }

    /// <summary>
    /// A planar array's estimates by azimuth and elevation. A long recording is thinned evenly to 20,000 captures.
    /// </summary>
    /// <param name="estimates">The estimates. They are read once.</param>
    /// <param name="background">A planar array's spectrum to draw beneath them; null for none.</param>
    /// <param name="title">The title.</param>
    public static Figure SkyMap(
        IEnumerable<ChannelEstimate> estimates, SpatialSpectrum? background = null, string title = "Sky map")
    {
        if (background?.Elevations.Count == 1)
        {
            throw new ArgumentException(
                "A sky map needs a planar array, and this is a line's spectrum. Plot it as a spectrum.", nameof(background));
        }

        return TrackFigure.Sky(Sighting.From(estimates), background, Printable(title));
    }

    /// <summary>Each capture's bearings on a polar plot, with time running outward. A long recording is thinned evenly to 20,000 captures.</summary>
    /// <param name="estimates">The estimates in the order of their captures. They are read once.</param>
    /// <param name="title">The title.</param>
    public static Figure Bearings(IEnumerable<ChannelEstimate> estimates, string title = "Bearings") =>
        BearingFigure.OverTime(estimates, Printable(title));

    /// <summary>The training and held-out losses by epoch, with a panel for each phase.</summary>
    public static Figure TrainingCurves(VaeModel model)
    {
        ArgumentNullException.ThrowIfNull(model);
        return model.History.Count == 0
            ? throw new ArgumentException("The model holds no training history, so there is no curve to draw.", nameof(model))
            : ModelFigure.Training(model.History);
    }

    /// <summary>Each element's gain and phase.</summary>
    public static Figure Calibration(ArrayCalibration calibration) =>
        CalibrationFigure.Of(calibration ?? throw new ArgumentNullException(nameof(calibration)));

    /// <summary>A loss landscape as a map, with the truth marked.</summary>
    public static Figure Landscape(LossLandscape landscape, string title = "Loss landscape")
    {
        ArgumentNullException.ThrowIfNull(landscape);
        var panel = LandscapeFigure.Panel(landscape, Printable(title));
        return new Figure([[panel]], width: 800, rowHeight: 620, [LandscapeFigure.Truth.Legend("truth")]);
    }

    /// <summary>XML has no way to write most control characters.</summary>
    private static string Printable(string title)
    {
        ArgumentNullException.ThrowIfNull(title);
        return string.Concat(title.Select(letter => char.IsControl(letter) ? ' ' : letter));
    }
}
