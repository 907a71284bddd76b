namespace MimoVae.Inference;

/// <summary>
/// Measures each element's noise in the rest of a capture's <see cref="Components"/>, and weighs the elements to even
/// it out.
/// </summary>
internal sealed class UnevenNoise(int elements)
{
    /// <summary>The noise counts as uneven if its spread is this many standard deviations above what sampling gives.</summary>
    private const double Deviations = 4;

    /// <summary>An element with less of its noise than this left in the rest says too little about it.</summary>
    private const double LeastFreeShare = 0.3;

    /// <summary>An element's noise is taken to be within this factor of the mean, beyond which the first-order estimate fails.</summary>
    private const double MostFactor = 5;

    /// <summary>With this many dimensions there are 120 pairs of elements, which measure their scatter to a tenth.</summary>
    private const int FewestDimensionsForScatter = 16;

    /// <summary>Each element's noise over the mean, less 1.</summary>
    private readonly double[] _excesses = new double[elements];
    private readonly float[] _factors = new float[elements];

    /// <summary>Returns whether the noise was uneven enough to weigh the elements.</summary>
    /// <param name="components">The capture's strong components.</param>
    /// <param name="capture">The capture.</param>
    public bool EvenOut(Components components, CaptureCovariance capture)
    {
        // With f the share of an element that the components leave, an excess e raises its power in the rest from f·σ² by about f²·e.
        int dimensions = capture.LiveElements - components.Count;
        double noise = components.RestPower / dimensions;
        double squaredDepartures = 0;
        for (int n = 0; n < elements; n++)
        {
            double free = FreeShare(components, capture, n);
            double departure = free > LeastFreeShare ? (components.Rest[n, n].Real / (free * noise)) - 1 : 0;
            squaredDepartures += departure * departure;
            _excesses[n] = departure / Math.Max(free, LeastFreeShare);
        }

        // White noise gives each element a squared departure of 1/M. On a small array the departures move together.
        double byChance = Math.Min(1 / (capture.Snapshots - components.Count), ScatterBetweenElements(components, dimensions));
        double overChance = squaredDepartures / capture.LiveElements / byChance;
        if (!(overChance > 1 + (Deviations * Math.Sqrt(2.0 / dimensions))))
        {
            return false;
        }

        double realShare = 1 - (1 / overChance);
        for (int n = 0; n < elements; n++)
        {
            _factors[n] = (float)(1 / Math.Sqrt(Math.Clamp(1 + (realShare * _excesses[n]), 1 / MostFactor, MostFactor)));
        }

        capture.Weigh(_factors);
        return true;
    }

    private static double FreeShare(Components components, CaptureCovariance capture, int element)
    {
        double free = capture.Weights.IsLive(element) ? 1 : 0;
        PreciseRows beams = components.Beams;
        for (int i = 0; i < beams.Rows; i++)
        {
            free -= SmallMatrix.RealDot(beams[i, element], beams[i, element]);
        }

        return free;
    }

    /// <summary>
    /// The mean squared correlation between two elements' noise. It is 1/M too, so it shows when a covariance was averaged over
    /// more snapshots than it claims, as a matrix root does. A small array has too few pairs to tell.
    /// </summary>
    private double ScatterBetweenElements(Components components, int dimensions)
    {
        if (dimensions < FewestDimensionsForScatter)
        {
            return double.PositiveInfinity;
        }

        double squares = 0;
        for (int n = 0; n < elements; n++)
        {
            squares += components.Rest.SquaredNorm(n) - Math.Pow(components.Rest[n, n].Real, 2);
        }

        return squares / (components.RestPower * components.RestPower) * dimensions / (dimensions - 1);
    }
}
