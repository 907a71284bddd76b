using System.Numerics;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// Compares each element's phase with its nearest neighbour's. No wave turns it by more than 2π for each wavelength between
/// them. A spacing in metres breaks that limit so far that the source lies beyond any scan, and only a sidelobe is found.
/// </summary>
internal sealed class PhaseSteps
{
    /// <summary>Beyond a quarter turn, a step is too easily wrapped round or reached by a phase error to say anything.</summary>
    private const double MostTellingStep = Math.PI / 2;

    /// <summary>The steps are believed if the neighbours are this coherent, which noise is not.</summary>
    private const double LeastCoherence = 0.5;

    private readonly Pair[] _pairs;

    public PhaseSteps(AntennaArray array)
    {
        // What the receiver alone does to a wave that reaches all elements in phase.
        var wave = array.PlaneWave.Steering([default]).Column(0);
        Complex[] broadside = [.. array.Signal.WhitenedResponse.Steering([default]).Column(0).PointwiseDivide(wave)];
        IEnumerable<int> elements = Enumerable.Range(0, array.Elements);
        _pairs = [.. elements.Select(PairWithNearest).Where(pair => pair.LongestStep < MostTellingStep)];

        Pair PairWithNearest(int element)
        {
            int nearest = Enumerable.Range(0, array.Elements).Where(other => other != element).MinBy(DistanceTo);
            Complex ownStep = broadside[element] * Complex.Conjugate(broadside[nearest]);
            return new(element, nearest, ownStep.Phase, Math.Tau * DistanceTo(nearest) * ReviewThresholds.LongestPossible);

            double DistanceTo(int other) => array.Positions[other].RelativeTo(array.Positions[element]).Length;
        }
    }

    /// <summary>Whether the neighbours are further out of phase, on the whole, than any direction allows.</summary>
    public bool AreImpossible(CaptureCovariance capture)
    {
        double shortfall = 0;
        double correlation = 0;
        double power = 0;
        foreach (Pair pair in _pairs)
        {
            Complex entry = capture.Matrix[pair.First, pair.Second];
            shortfall += entry.Magnitude * (Math.Cos(pair.LongestStep) - Math.Cos(entry.Phase - pair.StepAtBroadside));
            correlation += entry.Magnitude;
            power += Math.Sqrt(capture.Diagonal[pair.First] * (double)capture.Diagonal[pair.Second]);
        }

        return shortfall > 0 && correlation > LeastCoherence * power;
    }

    private readonly record struct Pair(int First, int Second, double StepAtBroadside, double LongestStep);
}
