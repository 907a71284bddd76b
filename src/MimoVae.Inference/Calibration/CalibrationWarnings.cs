using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Says what is doubtful about a calibration, and what it cannot know.</summary>
internal static class CalibrationWarnings
{
    public const string NotApplied =
        "No calibration explains held-out captures better than none, so none is applied: "
        + "the array is as described, as far as this traffic shows.";

    public const string TooFewCaptures =
        "There are too few captures to learn more than the elements' gains. Give a few hundred or more for the other parts.";

    public const string NeedsSpreadTraffic =
        "There was no reference, so the gains rest on traffic from many directions. If the users stayed in a few, "
        + "all directions may be wrong. One capture from a known direction settles it.";

    /// <summary>A stretch is quoted at the sector's edge, or at this angle if that is nearer.</summary>
    private const double WidestQuotedAngle = Math.PI / 3;

    private const int FewestCapturesWithSignal = 20;

    /// <summary>A calibration is doubtful if it explains less than this share of the captures that hold a signal.</summary>
    private const double LeastExplainedShare = 0.5;

    /// <summary>
    /// Free coupling ripples the directions three times across the sky, which takes about this many references to
    /// follow.
    /// </summary>
    private const int FewestForRipple = 9;

    /// <summary>The same along both axes of a plane, over a round sector.</summary>
    private const int FewestForRippleInPlane = 60;

    public static IEnumerable<string> AboutTraffic(TrafficLearner.Result learned)
    {
        if (learned.WasCutShort)
        {
            yield return TooFewCaptures;
        }

        CalibrationRound.Outcome outcome = learned.LastRound;
        if (outcome.WithSignal < FewestCapturesWithSignal)
        {
            yield return $"Only {outcome.WithSignal} captures hold a user that stands out from the noise, "
                + "so the calibration is unreliable. Give more or stronger traffic.";
        }
        else if (outcome.Explained < LeastExplainedShare * outcome.WithSignal)
        {
            yield return $"Even when calibrated, the model explains only {outcome.Explained} of {outcome.WithSignal} captures "
                + "down to the noise. Multipath, element patterns or a wrong number of users limit the accuracy.";
        }
        else if (!learned.HasSettled)
        {
            yield return "The calibration was still changing when its rounds ran out. Ask for fewer parts, or give more traffic.";
        }
    }

    public static IEnumerable<string> AboutReferences(Reference[] references)
    {
        int unclear = references.Count(reference => !reference.IsClear);
        if (unclear > 0)
        {
            string which = references.Length == 1 ? "the reference" : $"{unclear} of the {references.Length} references";
            yield return $"One source does not clearly dominate {which}, so the directions may be pinned wrongly. "
                + "Record each reference with one strong source alone.";
        }
    }

    /// <summary>For references that traffic contradicts, in a space where gains cannot turn the directions.</summary>
    public static string AboutTurn(double radians) =>
        $"The references appear {Degrees(radians)} from where they were said to be. Check their directions and the array's heading, "
        + $"or give {ReferenceFit.FewestForWarp} or more references all round to correct it.";

    public static IEnumerable<string> AboutNoise(AntennaArray array, bool isFromTraffic)
    {
        if (AbsorbedSources.In(array) is { Length: > 0 } sources)
        {
            IEnumerable<string> places = sources.Select(source => source.IsBearing ? $"a bearing of {Degrees(source.Bearing.Radians)}"
                : array.IsPlanar
                ? $"{Degrees(source.Azimuth.Radians)} azimuth and {Degrees(source.Elevation.Radians)} elevation"
                : Degrees(source.Azimuth.Radians));
            yield return $"The noise was found to hold fixed sources, at {string.Join("; ", places)}. They are suppressed from now on, "
                + "and so is any user there."
                + (isFromTraffic ? " If one is a user who never moved, give a recording of the noise alone instead." : "");
        }
    }

    /// <summary>The warps that the learned parts could hide. Each is sized as if the part's errors were independent.</summary>
    /// <param name="array">The calibrated array.</param>
    /// <param name="sector">The users' sector.</param>
    /// <param name="references">The number of directions that have a reference.</param>
    public static IEnumerable<string> AboutWarps(AntennaArray array, Sector sector, int references)
    {
        ArrayCalibration calibration = array.Calibration!;
        if (calibration.PositionErrors is { } errors && references < ReferenceFit.FewestForWarp)
        {
            double stretch = Stretch.Uncertainty(array, errors);
            double edge = Math.Min(Math.Max(-sector.MinimumAzimuth.Radians, sector.MaximumAzimuth.Radians), WidestQuotedAngle);
            (string effect, string size) = array.Signal.Space.IsCurved
                ? ("turn", Degrees(stretch, "0.##"))
                : ("stretch", $"{Degrees(stretch * Math.Tan(edge), "0.##")} at {Degrees(edge, "0")}");
            yield return $"Misplaced elements can {effect} all angles in a way that traffic hides, here by about {size}. "
                + $"{ReferenceFit.FewestForWarp} or more references across the sector settle it.";
        }

        int fewestForRipple = array.Axes > 1 ? FewestForRippleInPlane : FewestForRipple;
        if (calibration.CouplingMatrix is { } coupling && references < fewestForRipple)
        {
            double leak = coupling.MapIndexed((n, _, share) => calibration.ElementResponses[n] * share).FrobeniusNorm();
            double ripple = leak / Math.Sqrt(2 * array.Elements) / (Math.Tau * Stretch.Extent(array));
            yield return $"The angles may be bent by about {Degrees(ripple, "0.##")}: "
                + "coupling can ripple them in a way that traffic hides. "
                + $"{fewestForRipple} or more references across the sector straighten them.";
        }
    }

    private static string Degrees(double radians, string format = "0.#") =>
        $"{double.RadiansToDegrees(radians).ToString(format, System.Globalization.CultureInfo.InvariantCulture)}°";
}
