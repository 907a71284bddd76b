using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Guesses at the elements' phases that hold however large their errors are. Each is off by an unknown ramp.</summary>
internal static class BlindStarts
{
    private const int Wavefronts = 4, MostCandidates = 100;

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
            yield return new(wavefront.Vector.Select(Unit));
        }
    }

    /// <summary>
    /// Pairs of elements with the same baseline see the same correlation, times their own errors. Null if the pairs of the two
    /// shortest baselines do not link every element, as on a circle.
    /// </summary>
    private static Complex[]? FromRepeatedBaselines(AntennaArray array, Capture[] captures)
    {
        (ElementPosition first, ElementPosition? second) = Ambiguity.ShortestBaselines(array);
        (int From, int To, Complex Turn)[] links = [.. Links(array, captures, first), .. second is null ? [] : Links(array, captures, second.Value)];
        var phases = new Complex[array.Elements];
        phases[0] = 1;
        for (bool spread = true; spread;)
        {
            spread = false;
            foreach ((int from, int to, Complex turn) in links.Where(link => (phases[link.From] == 0) != (phases[link.To] == 0)))
            {
                (phases[from], phases[to], spread) = phases[to] == 0 ? (phases[from], phases[from] * turn, true) : (phases[to] / turn, phases[to], true);
            }
        }

        return phases.Contains(Complex.Zero) ? null : phases;
    }

    private static IEnumerable<(int From, int To, Complex Turn)> Links(AntennaArray array, Capture[] captures, ElementPosition baseline)
    {
        double tolerance = 0.02 * double.Hypot(baseline.X, baseline.Y);
        (int From, int To)[] pairs =
        [
            .. from i in Enumerable.Range(0, array.Elements)
               from j in Enumerable.Range(0, array.Elements)
               where double.Hypot(array.Offset(j).X - array.Offset(i).X - baseline.X, array.Offset(j).Y - array.Offset(i).Y - baseline.Y) < tolerance
               select (i, j),
        ];
        Wavefront turns = Wavefront.Of(Matrix<Complex>.Build.DenseOfColumnArrays(captures.Select(capture => Correlations(capture, pairs))));
        return pairs.Select((pair, index) => (pair.From, pair.To, Unit(turns.Vector[index])));
    }

    private static Complex[] Correlations(Capture capture, (int From, int To)[] pairs)
    {
        Matrix<Complex> samples = capture.ToMatrix();
        double power = Math.Pow(samples.FrobeniusNorm(), 2);
        return Array.ConvertAll(pairs, pair => samples.Row(pair.From).ConjugateDotProduct(samples.Row(pair.To)) / power);
    }

    private static Complex Unit(Complex value) => Complex.FromPolarCoordinates(1, Complex.IsFinite(value) ? value.Phase : 0);
}
