using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Guesses at the elements' phases that hold however large their errors are. Each is off by an unknown ramp.</summary>
internal static class BlindStarts
{
    /// <summary>The number of captures whose wavefronts are tried, and the number from which they are chosen.</summary>
    private const int Wavefronts = 4;
    private const int MostCandidates = 100;

    /// <summary>Two baselines are the same if they differ by less than this share of their length.</summary>
    private const double BaselineTolerance = 0.02;

    public static IEnumerable<ArrayCalibration> For(AntennaArray array, Capture[] captures)
    {
        if (FromRepeatedBaselines(array, captures) is { } phases)
        {
            yield return new(phases);
        }

        // A capture that one user dominates is a reference from an unknown direction.
        IEnumerable<Wavefront> wavefronts = EvenSample.Take(captures, MostCandidates).Select(capture => Wavefront.Of(capture.ToMatrix()));
        foreach (Wavefront wavefront in wavefronts.OrderByDescending(wavefront => wavefront.Share).Take(Wavefronts))
        {
            yield return new(wavefront.Vector.Select(PhaseOf));
        }
    }

    /// <summary>
    /// Pairs of elements with the same baseline see the same correlation, times their own errors. So the phases follow from
    /// the first element's, link by link. Null if the two shortest baselines do not link every element, as on a circle.
    /// </summary>
    private static Complex[]? FromRepeatedBaselines(AntennaArray array, Capture[] captures)
    {
        (ElementPosition first, ElementPosition? second) = Ambiguity.ShortestBaselines(array);
        ElementPosition[] baselines = second is null ? [first] : [first, second.Value];
        Link[] links = [.. baselines.SelectMany(baseline => Links(array, captures, baseline))];

        // Zero marks a phase that is not known yet.
        var phases = new Complex[array.Elements];
        phases[0] = 1;
        for (bool learnedOne = true; learnedOne;)
        {
            learnedOne = false;
            foreach ((int from, int to, Complex turn) in links)
            {
                if (phases[from] != 0 && phases[to] == 0)
                {
                    phases[to] = phases[from] * turn;
                    learnedOne = true;
                }
                else if (phases[from] == 0 && phases[to] != 0)
                {
                    phases[from] = phases[to] / turn;
                    learnedOne = true;
                }
            }
        }

        return phases.Contains(Complex.Zero) ? null : phases;
    }

    private static IEnumerable<Link> Links(AntennaArray array, Capture[] captures, ElementPosition baseline)
    {
        (int From, int To)[] pairs =
        [
            .. from i in Enumerable.Range(0, array.Elements)
               from j in Enumerable.Range(0, array.Elements)
               let difference = array.Offset(j).RelativeTo(array.Offset(i)).RelativeTo(baseline)
               where difference.Length < BaselineTolerance * baseline.Length
               select (i, j),
        ];
        var correlations = Matrix<Complex>.Build.DenseOfColumnArrays(captures.Select(capture => Correlations(capture, pairs)));
        Wavefront turns = Wavefront.Of(correlations);
        return pairs.Select((pair, index) => new Link(pair.From, pair.To, PhaseOf(turns.Vector[index])));
    }

    private static Complex[] Correlations(Capture capture, (int From, int To)[] pairs)
    {
        Matrix<Complex> samples = capture.ToMatrix();
        double power = Math.Pow(samples.FrobeniusNorm(), 2);
        return Array.ConvertAll(pairs, pair => samples.Row(pair.From).ConjugateDotProduct(samples.Row(pair.To)) / power);
    }

    private static Complex PhaseOf(Complex value) => Complex.FromPolarCoordinates(1, Complex.IsFinite(value) ? value.Phase : 0);

    /// <summary>Two elements, and the second one's phase error relative to the first one's.</summary>
    private readonly record struct Link(int From, int To, Complex Turn);
}
