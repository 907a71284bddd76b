using System.Numerics;

namespace MimoVae.Channels;

/// <summary>
/// How a real array departs from its geometry: its response is diag(<see cref="ElementResponses"/>)·(I + <see cref="Coupling"/>·B)·a,
/// where a is the ideal steering vector and B marks the pairs of elements within 5% of the shortest spacing.
/// </summary>
public sealed class ArrayCalibration
{
    /// <summary>Makes a calibration from each element's complex response, in any unit, and the coupling between neighbours.</summary>
    public ArrayCalibration(IEnumerable<Complex> elementResponses, Complex coupling = default)
    {
        ArgumentNullException.ThrowIfNull(elementResponses);
        Complex[] responses = [.. elementResponses.Take(Limits.Elements + 1)];
        if (!responses.All(Complex.IsFinite) || responses.All(response => response == Complex.Zero))
        {
            throw new ArgumentException("A calibration needs a finite response for each element, and not all of them zero.", nameof(elementResponses));
        }

        Guard.Elements(responses.Length);
        Guard.InRange(coupling.Magnitude, 0, 1, "The magnitude of the coupling", nameof(coupling));
        double level = Math.Sqrt(responses.Average(response => response.Magnitude * response.Magnitude));
        Guard.InRange(level, 1e-100, 1e100, "The responses' root mean square", nameof(elementResponses));

        // Responses that are already scaled keep their last bits, so that a stored calibration comes back unchanged.
        ElementResponses = (Math.Abs(level - 1) < 1e-9 ? responses : Array.ConvertAll(responses, response => response / level)).AsReadOnly();
        Coupling = coupling;
    }

    /// <summary>Each element's gain and phase, as the factor that it applies to the wave, scaled to a mean power of 1.</summary>
    public IReadOnlyList<Complex> ElementResponses { get; }

    /// <summary>The share of each nearest neighbour's signal that leaks into an element.</summary>
    public Complex Coupling { get; }

    /// <summary>Draws normally distributed element errors, to simulate an imperfect array.</summary>
    /// <param name="elements">The number of elements.</param>
    /// <param name="gainDeviationDb">The standard deviation of the elements' gains, in dB.</param>
    /// <param name="phaseDeviation">The standard deviation of the elements' phases.</param>
    /// <param name="seed">The seed of the draw.</param>
    public static ArrayCalibration Random(int elements, double gainDeviationDb, Angle phaseDeviation, int seed)
    {
        Guard.Elements(elements);
        var random = new SeededRandom(seed);
        return new(Enumerable.Range(0, elements).Select(_ => Complex.FromPolarCoordinates(
            Math.Pow(10, gainDeviationDb * random.NextNormal() / 20), phaseDeviation.Radians * random.NextNormal())));
    }
}
