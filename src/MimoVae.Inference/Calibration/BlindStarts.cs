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

    /// <summary>In a curved space: the wavefronts that judge a guess, the most cells that are tried, and the guesses that are kept.</summary>
    private const int JudgingWavefronts = 16;
    private const int MostCells = 1024;
    private const int CurvedStarts = 8;

    /// <summary>Two baselines are the same if they differ by less than this share of their length.</summary>
    private const double BaselineTolerance = 0.02;

    public static IEnumerable<ArrayCalibration> For(AntennaArray array, Capture[] captures)
    {
        if (FromRepeatedBaselines(array, captures) is { } phases)
        {
            yield return new(phases);
        }

        foreach (Wavefront wavefront in ClearestWavefronts(captures).Take(Wavefronts))
        {
            yield return new(wavefront.Vector.Select(PhaseOf));
        }
    }

    /// <summary>
    /// The guesses for a curved space, where a wrong ramp does not fit. The clearest wavefront is taken to come from each cell of
    /// the sector in turn, and those cells are kept under which the other wavefronts are nearest to plane waves.
    /// </summary>
    public static IEnumerable<ArrayCalibration> ForCurved(BeamGrid grid, Capture[] captures)
    {
        Wavefront[] clearest = [.. ClearestWavefronts(captures).Take(JudgingWavefronts)];
        Coordinates[] cells = [.. grid.Cells.Select(grid.Centre).Where(grid.IsNearSector)];
        Matrix<Complex> waves = grid.Array.PlaneWave.Steering(EvenSample.Take(cells, MostCells));
        var measured = Matrix<Complex>.Build.DenseOfColumnVectors(clearest.Select(wavefront => wavefront.Vector));
        return waves.EnumerateColumns()
            .Select(wave => clearest[0].Vector.PointwiseDivide(wave).Map(PhaseOf, Zeros.Include))
            .OrderByDescending(Likeness)
            .Take(CurvedStarts)
            .Select(phases => new ArrayCalibration(phases));

        double Likeness(MathNet.Numerics.LinearAlgebra.Vector<Complex> phases)
        {
            Matrix<Complex> corrected = measured.MapIndexed((n, _, value) => value / phases[n]);
            return NarrowMatrix.Inner(waves, corrected).ColumnNorms(double.PositiveInfinity).Sum();
        }
    }

    /// <summary>A capture that one user dominates is a reference from an unknown direction.</summary>
    private static IEnumerable<Wavefront> ClearestWavefronts(Capture[] captures) => EvenSample.Take(captures, MostCandidates)
        .Select(capture => Wavefront.Of(capture.ToMatrix()))
        .OrderByDescending(wavefront => wavefront.Share);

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
