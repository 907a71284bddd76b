using System.Numerics;
using System.Runtime.InteropServices;
using MathNet.Numerics;

namespace MimoVae.IO;

/// <summary>
/// The taps of a filter that keeps what lies near the frequency f, lowers the sample rate, and moves f to F:
/// y[k] = exp(j·2π·(F·k − f·p)) · Σ x[n]·h(n − p)·exp(−j·2π·f·(n − p)), at the input position p = k·Step/Phases.
/// h is a sinc under a Kaiser window. The shift is folded into the taps, so only the outputs need to be rotated.
/// </summary>
internal sealed class FilterStage
{
    /// <summary>The window's shape for 80 dB in the stop band. The edge is then 5/span of the output rate wide.</summary>
    private const double KaiserBeta = 7.857;

    /// <summary>The taps are padded to whole vectors of the widest kind, so that lengths are the same on every processor.</summary>
    private const int SamplesInWidestVector = 8;

    // For each phase, 2·Length numbers. With the taps g, the products of these with (I, Q, I, Q, …) are Re y and Im y.
    private readonly float[][] _forReal;         // Re g, −Im g, …
    private readonly float[][] _forImaginary;    // Im g, Re g, …

    /// <param name="frequency">f, in cycles for each input sample.</param>
    /// <param name="outputFrequency">F, in cycles for each output.</param>
    /// <param name="step">The distance between outputs, in 1/phases of an input sample.</param>
    /// <param name="phases">The positions between two input samples at which an output can lie.</param>
    /// <param name="span">The length of h, in outputs.</param>
    /// <param name="cutoff">Where h has fallen by 6 dB, as a share of the output rate.</param>
    public FilterStage(double frequency, double outputFrequency, int step, int phases, int span, double cutoff)
    {
        Step = step;
        Phases = phases;
        Rotation = Complex.FromPolarCoordinates(1, 2 * Math.PI * (outputFrequency - (frequency * Ratio)));
        int needed = (int)Math.Ceiling(span * Ratio) + 1;
        Length = (needed + SamplesInWidestVector - 1) / SamplesInWidestVector * SamplesInWidestVector;

        _forReal = new float[phases][];
        _forImaginary = new float[phases][];
        for (int phase = 0; phase < phases; phase++)
        {
            Complex32[] taps = Design(frequency, delay: (double)phase / phases, span, cutoff);
            _forReal[phase] = [.. taps.SelectMany(tap => new[] { tap.Real, -tap.Imaginary })];
            _forImaginary[phase] = [.. taps.SelectMany(tap => new[] { tap.Imaginary, tap.Real })];
        }
    }

    public int Step { get; }

    public int Phases { get; }

    /// <summary>The input samples that one output is made from.</summary>
    public int Length { get; }

    /// <summary>The input rate over the output rate.</summary>
    public double Ratio => (double)Step / Phases;

    /// <summary>What exp(j·2π·(F·k − f·p)) is multiplied by from one output to the next.</summary>
    public Complex Rotation { get; }

    /// <summary>How many outputs these inputs give, if the first lies at the given phase of the first input.</summary>
    public long CountOutputs(long inputs, int firstPhase = 0)
    {
        long positions = ((inputs - Length + 1) * Phases) - firstPhase;
        return positions <= 0 ? 0 : (positions + Step - 1) / Step;
    }

    /// <summary>One output before its rotation, from the first <see cref="Length"/> inputs.</summary>
    public Complex Apply(ReadOnlySpan<Complex32> inputs, int phase)
    {
        ReadOnlySpan<Vector<float>> samples = MemoryMarshal.Cast<Complex32, Vector<float>>(inputs[..Length]);
        ReadOnlySpan<Vector<float>> forReal = MemoryMarshal.Cast<float, Vector<float>>(_forReal[phase]);
        ReadOnlySpan<Vector<float>> forImaginary = MemoryMarshal.Cast<float, Vector<float>>(_forImaginary[phase]);
        Vector<float> real = Vector<float>.Zero;
        Vector<float> imaginary = Vector<float>.Zero;
        for (int i = 0; i < samples.Length; i++)
        {
            real = Vector.MultiplyAddEstimate(samples[i], forReal[i], real);
            imaginary = Vector.MultiplyAddEstimate(samples[i], forImaginary[i], imaginary);
        }

        return new Complex(Vector.Sum(real), Vector.Sum(imaginary));
    }

    /// <summary>The taps g for one phase, scaled so that a tone at f keeps its amplitude.</summary>
    private Complex32[] Design(double frequency, double delay, int span, double cutoff)
    {
        double[] lowPass = Generate.Map(
            Generate.LinearRange(0, Length - 1), n => LowPass(((n - delay) / Ratio) - (span / 2.0), span, cutoff));
        double gain = lowPass.Sum();
        var taps = new Complex32[Length];
        for (int n = 0; n < Length; n++)
        {
            taps[n] = (Complex32)Complex.FromPolarCoordinates(lowPass[n] / gain, -2 * Math.PI * frequency * (n - delay));
        }

        return taps;
    }

    /// <summary>h at a time that is counted in outputs from its middle.</summary>
    private static double LowPass(double time, int span, double cutoff)
    {
        double towardEnd = 2 * time / span;
        if (Math.Abs(towardEnd) > 1)
        {
            return 0;
        }

        double window = SpecialFunctions.BesselI0(KaiserBeta * Math.Sqrt(1 - (towardEnd * towardEnd)));
        return window * Trig.Sinc(2 * cutoff * time);
    }
}
