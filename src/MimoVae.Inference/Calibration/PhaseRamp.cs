using System.Numerics;
using MimoVae.Channels;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Inference;

/// <summary>
/// Linear phase ramps across an array. A ramp in the calibration only shifts every direction alike, so the ELBO is blind to
/// it, and a ramp is named by that shift. In a curved space no ramp is hidden, so there is none to apply.
/// </summary>
internal sealed class PhaseRamp(BeamGrid grid)
{
    /// <summary>Two visible directions differ by at most this on each axis.</summary>
    private const double LongestShift = 2;

    private const double FinestStep = 1e-7;

    public BeamGrid Grid => grid;

    public static ComplexVector ResponsesOf(ArrayCalibration calibration) =>
        ComplexVector.Build.DenseOfEnumerable(calibration.ElementResponses);

    /// <summary>Fixes the responses' common phase, which no data can reveal, by setting the first element's to zero.</summary>
    public static ArrayCalibration WithFirstPhaseZero(ArrayCalibration calibration) =>
        new(calibration, ResponsesOf(calibration) * Complex.FromPolarCoordinates(1, -calibration.ElementResponses[0].Phase));

    /// <summary>
    /// Puts a ramp D in front of the receiver: diag(g)·(I + C)·D = diag(g)·D·(I + D⁻¹·C·D). The even coupling is not turned, so
    /// with one this is exact only for small shifts.
    /// </summary>
    public ArrayCalibration Apply(ArrayCalibration calibration, Coordinates shift)
    {
        if (grid.Space.IsCurved)
        {
            return calibration;
        }

        ArrayResponse antennas = grid.Array.WithCalibration(new(calibration) { Warp = null, Pattern = null }).Antennas;
        ComplexVector phases = Of(antennas as PlaneWaveResponse ?? grid.Array.PlaneWave, shift);
        return new(calibration, ResponsesOf(calibration).PointwiseMultiply(phases))
        {
            CouplingMatrix = calibration.CouplingMatrix?.MapIndexed((i, j, share) => share * phases[j] / phases[i]),
        };
    }

    /// <summary>
    /// The shift whose ramp turns <paramref name="actual"/> most nearly into <paramref name="target"/>, and their
    /// correlation then.
    /// </summary>
    public (Coordinates Shift, double Correlation) Align(ComplexVector actual, ComplexVector target)
    {
        ComplexVector product = target.PointwiseMultiply(actual.Conjugate()) / (target.L2Norm() * actual.L2Norm());
        double narrowestBeam = Enumerable.Range(0, grid.Axes).Min(grid.Beam);
        Coordinates best = Maximise(narrowestBeam / 2, Correlation);
        return (best, Correlation(Of(best)));

        double Correlation(ComplexVector ramp) => ramp.ConjugateDotProduct(product).Magnitude;
    }

    /// <summary>The shift whose ramp has the best score: on a grid of all shifts, and then on ever finer ones round the best.</summary>
    public Coordinates Maximise(double firstStep, Func<ComplexVector, double> score)
    {
        Coordinates best = BestAround(default, firstStep, reach: (int)Math.Ceiling(LongestShift / firstStep));
        for (double step = firstStep / 2; step > FinestStep; step /= 2)
        {
            best = BestAround(best, step, reach: 1);
        }

        // The stated positions cannot tell a shift from its aliases, but learned ones can, and the shortest is the true one.
        return Ambiguity.GratingShifts(grid.Array)
            .SelectMany(alias => new[] { best + alias, best - alias })
            .Prepend(best)
            .MinBy(shift => shift.Length);

        Coordinates BestAround(Coordinates centre, double step, int reach)
        {
            IEnumerable<Coordinates> shifts = [centre];
            foreach (int axis in Enumerable.Range(0, grid.Axes))
            {
                shifts = from shift in shifts
                         from steps in Enumerable.Range(-reach, (2 * reach) + 1)
                         select shift + Coordinates.Along(axis, steps * step);
            }

            return shifts.MaxBy(shift => score(Of(shift)));
        }
    }

    private static ComplexVector Of(PlaneWaveResponse wave, Coordinates shift) =>
        ComplexVector.Build.Dense(wave.Elements, n => wave.Ramp(n, shift));

    private ComplexVector Of(Coordinates shift) => Of(grid.Array.PlaneWave, shift);
}
