using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using MimoVae.Channels;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Inference;

/// <summary>Improves the coupling between the elements.</summary>
internal static class CouplingStep
{
    /// <summary>The even coupling is kept this far below 1, where an element would be its neighbour.</summary>
    private const double MostCoupling = 0.9;

    /// <summary>Free coupling links the elements up to this many spacings apart.</summary>
    private const double Reach = 3.05;

    /// <summary>One over the prior's variance of a free coupling, which shrinks it toward none.</summary>
    private const double Stiffness = 25;

    /// <summary>Coloured noise ties the rows together, so they are solved in turn this many times.</summary>
    private const int Sweeps = 4;

    /// <summary>The even coupling's curvature is averaged over this many directions, out to this ux. It only sizes a step.</summary>
    private const int Probes = 9;
    private const double FarthestProbe = 0.8;

    /// <summary>Improves c in B = diag(g)·(I + c·Neighbours), by one Newton step.</summary>
    public static Improvement Even(AntennaArray array, TrafficSums sums)
    {
        ArrayCalibration calibration = array.Calibration!;
        Matrix<Complex> change = array.Neighbours().MapIndexed((n, _, link) => calibration.ElementResponses[n] * link, Zeros.Include);
        Matrix<Complex> weighted = (array.Signal.Noise.Precision(array.Elements) * change).ConjugateTranspose();
        Complex slope = (weighted * sums.ResidualCross(array.ResponseOrIdentity, block: 0)).Trace();
        double curvature = (weighted * change * sums.WavesBlock(0, 0)).Trace().Real * UnabsorbedShare(array, change);

        Complex step = slope / (curvature + Stiffness);
        Complex coupling = calibration.Coupling + step;
        coupling /= Math.Max(1, coupling.Magnitude / MostCoupling);
        return new(new(calibration, coupling: coupling), SmallMatrix.RealDot(step, slope));
    }

    /// <summary>Improves every entry of B that links two elements within reach, the gains on its diagonal included.</summary>
    public static Improvement Free(AntennaArray array, TrafficSums sums)
    {
        Matrix<Complex> precision = array.Signal.Noise.Precision(array.Elements);
        Matrix<Complex> waves = sums.WavesBlock(0, 0);
        Matrix<Complex> receiver = array.ResponseOrIdentity.Clone();
        Matrix<Complex> residual = sums.ResidualCross(receiver, block: 0);
        int[][] linked = ElementsWithinReach(array);
        double gain = 0;
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            for (int row = 0; row < array.Elements; row++)
            {
                gain += ImproveRow(row, linked[row]);
            }
        }

        return new(WithReceiver(array.Calibration!, receiver), gain);

        // The error is quadratic in a row of B, with the slope (Q⁻¹·⟨(y − B·z)·zᴴ⟩)ᵢⱼ and the curvature Q⁻¹ᵢᵢ·⟨z·zᴴ⟩ᵀ.
        double ImproveRow(int row, int[] columns)
        {
            ComplexVector pull = precision.Row(row) * residual;
            ComplexVector slope = ComplexVector.Build.Dense(
                columns.Length, j => pull[columns[j]] - (columns[j] == row ? 0 : Stiffness * receiver[row, columns[j]]));
            var curvature = Matrix<Complex>.Build.Dense(
                columns.Length, columns.Length, (j, l) => (precision[row, row] * waves[columns[l], columns[j]]) + (j == l ? Stiffness : 0));
            ComplexVector change = curvature.Solve(slope);

            ComplexVector wholeRow = ComplexVector.Build.Dense(array.Elements);
            foreach ((int j, int column) in columns.Index())
            {
                wholeRow[column] = change[j];
            }

            receiver.SetRow(row, receiver.Row(row) + wholeRow);
            residual.SetRow(row, residual.Row(row) - (wholeRow * waves));
            return change.ConjugateDotProduct(slope).Real;
        }
    }

    /// <summary>
    /// The same calibration with the nearest neighbours' mean coupling in <see cref="ArrayCalibration.Coupling"/>, for
    /// callers that read only that.
    /// </summary>
    public static ArrayCalibration WithEvenPartSplitOff(AntennaArray array)
    {
        ArrayCalibration calibration = array.Calibration!;
        if (calibration.CouplingMatrix is not { } matrix)
        {
            return calibration;
        }

        // A dead element's row is a ratio of noise, so each row counts by its element's power.
        Matrix<Complex> neighbours = array.Neighbours();
        Matrix<Complex> weights = neighbours.MapIndexed((n, _, link) => link * calibration.ElementResponses[n].MagnitudeSquared());
        Complex even = matrix.PointwiseMultiply(weights).RowSums().Sum() / weights.RowSums().Sum();
        return even.Magnitude < MostCoupling
            ? new(calibration, coupling: even) { CouplingMatrix = matrix - (even * neighbours) }
            : calibration;
    }

    /// <summary>Splits B into diag(g)·(I + C).</summary>
    public static ArrayCalibration WithReceiver(ArrayCalibration calibration, Matrix<Complex> receiver)
    {
        ComplexVector gains = receiver.Diagonal();
        return new(calibration, gains, coupling: 0)
        {
            CouplingMatrix = receiver.MapIndexed((i, j, entry) => i == j || gains[i] == 0 ? 0 : entry / gains[i], Zeros.Include),
        };
    }

    /// <summary>
    /// Most of a change in the even coupling only rescales each user's gain. This is the share that the gains do not
    /// absorb.
    /// </summary>
    private static double UnabsorbedShare(AntennaArray array, Matrix<Complex> change)
    {
        double[] sines = Generate.LinearSpaced(Probes, -FarthestProbe, FarthestProbe);
        Coordinates[] probes = [.. sines.Select(ux => new Coordinates(ux, 0))];
        Matrix<Complex> waves = array.Antennas.Steering(probes);
        Matrix<Complex> responses = array.Signal.WhitenedResponse.Steering(probes);
        Matrix<Complex> changes = array.Signal.Noise.Whitener is { } whitener ? whitener * change * waves : change * waves;
        double absorbed = Enumerable.Range(0, Probes)
            .Sum(k => Math.Pow(responses.Column(k).Normalize(2).ConjugateDotProduct(changes.Column(k)).Magnitude, 2));
        return 1 - (absorbed / Math.Pow(changes.FrobeniusNorm(), 2));
    }

    /// <summary>The spacing is the median distance from an element to its nearest neighbour.</summary>
    private static int[][] ElementsWithinReach(AntennaArray array)
    {
        int[] all = [.. Enumerable.Range(0, array.Elements)];
        double spacing = all.Select(n => all.Where(other => other != n).Min(other => Distance(n, other))).Median();
        return Array.ConvertAll(all, n => Array.FindAll(all, other => Distance(n, other) <= Reach * spacing));

        double Distance(int first, int second) => array.Offset(first).RelativeTo(array.Offset(second)).Length;
    }
}
