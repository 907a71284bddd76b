using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// Learns an array's faults from unlabelled traffic. The decoder's calibration and each capture's directions and gains take
/// turns to maximise the ELBO. It needs no network and no TorchSharp, and takes seconds.
/// </summary>
public static class SelfCalibration
{
    private const int MostCaptures = 5000;
    private const int MostReferences = 2000;

    /// <summary>
    /// Learns a calibration. To use it, pass it to <see cref="AntennaArray.WithCalibration"/> or
    /// <see cref="VaeModel.WithCalibration"/>.
    /// </summary>
    /// <param name="array">
    /// The geometry. Its calibration, if it has one, is replaced whole; its gains are one of the starting points.
    /// </param>
    /// <param name="users">The number of users in a capture, or its range.</param>
    /// <param name="captures">
    /// Unlabelled captures with users in many directions. At most 5,000 are used, spread evenly. With references, there
    /// may be none.
    /// </param>
    /// <param name="options">The reference and what to learn; null for the defaults.</param>
    /// <param name="sector">Where the users can be; null for the array's default sector.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public static CalibrationResult Learn(
        AntennaArray array, UserCount users, IEnumerable<Capture> captures, CalibrationOptions? options = null, Sector? sector = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(array);
        ArgumentNullException.ThrowIfNull(users);
        ArgumentNullException.ThrowIfNull(captures);
        options ??= new();
        sector ??= array.DefaultSector;
        Ambiguity.ThrowIfAmbiguous(array, sector);
        Guard.FewerUsersThanElements(users.Maximum, array);
        Capture[] traffic = Usable(array, captures);
        var references = EvenSample.Take(ReferencesIn(options, array), MostReferences);
        if (traffic.Length == 0 && references.Length == 0)
        {
            throw new ArgumentException(
                "Self-calibration needs captures, and got none. Give a few hundred or more, or references.", nameof(captures));
        }

        var task = new CalibrationTask(new BeamGrid(array, sector), references, options, cancellationToken);
        return task.Run(traffic, Usable(array, options.NoiseCaptures), users);
    }

    /// <summary>An even sample of the captures, without those that are all zeros.</summary>
    private static Capture[] Usable(AntennaArray array, IEnumerable<Capture> captures)
    {
        ArgumentNullException.ThrowIfNull(captures);
        Capture[] sample = EvenSample.Take(captures, MostCaptures);
        Array.ForEach(sample, capture => Guard.CaptureFits(capture, array));
        return Array.FindAll(sample, capture => !SampleSpans.AreAllZeros(capture.Samples));
    }

    private static IEnumerable<(Capture Capture, Direction Direction)> ReferencesIn(CalibrationOptions options, AntennaArray array)
    {
        ArgumentNullException.ThrowIfNull(options.References);
        var all = options.Reference is { } single ? options.References.Prepend((single, options.ReferenceDirection)) : options.References;
        foreach ((Capture capture, Direction direction) in all)
        {
            Guard.CaptureFits(capture, array);
            yield return SampleSpans.AreAllZeros(capture.Samples) ? throw Guard.AllZeroCapture() : (capture, direction);
        }
    }
}
