using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using MimoVae.Channels;
using RealVector = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace MimoVae.Inference;

/// <summary>
/// Fits a <see cref="SmoothField"/> to noisy values by Gaussian-process regression. The field's width and size are those under
/// which the values are likeliest, so it follows what neighbouring values agree on, and not their noise.
/// </summary>
internal static class FieldFit
{
    private const int MostCentres = 120;

    /// <summary>The widths that are tried run down from this, each smaller by the factor, to half the distance between centres.</summary>
    private const double WidestBump = 1.6;
    private const double WidthFactor = 1.5;
    private const double NarrowestBump = 0.03;

    /// <summary>The field's power over the noise's is tried in steps of 5 dB up to this many.</summary>
    private const int FewestDb = -20;
    private const int MostDb = 60;
    private const int StepDb = 5;

    /// <summary>
    /// Bumps that overlap too much would need weights beyond single precision, so their weakest combinations are left
    /// out.
    /// </summary>
    private const double LeastEigenvalueShare = 1e-6;

    /// <summary>The nats by which a field must beat noise alone. They pay for the choice of its width and size.</summary>
    private const double LeastEvidence = 3;

    /// <summary>Returns null if the values look like noise.</summary>
    /// <param name="space">The space that the field covers.</param>
    /// <param name="places">The J directions.</param>
    /// <param name="values">J × outputs.</param>
    /// <param name="weights">One over each row's noise variance, up to a common factor.</param>
    /// <param name="realValues">The real numbers that a row of the values holds.</param>
    /// <param name="leastRatio">If the values are known to be real, the least power of the field over the noise's; otherwise zero.</param>
    public static SmoothField? Run(
        DirectionSpace space, Coordinates[] places, Matrix<Complex> values, double[] weights, int realValues, double leastRatio = 0)
    {
        var evening = Matrix<double>.Build.DiagonalOfDiagonalArray(Array.ConvertAll(weights, Math.Sqrt));
        Matrix<Complex> evened = values.MapIndexed((row, _, value) => evening[row, row] * value);
        (Coordinates[] centres, double spacing) = SpreadOut(space, places);
        double needed = leastRatio > 0 ? double.NegativeInfinity : LeastEvidence;
        Trial? best = null;
        for (double width = WidestBump; width >= Math.Max(NarrowestBump, spacing / 2); width /= WidthFactor)
        {
            Trial trial = TryWidth(space, evening * Bumps(space, places, centres, width), centres, width, evened, realValues, leastRatio);
            best = trial.Evidence > (best?.Evidence ?? needed) ? trial : best;
        }

        return best?.Field;
    }

    /// <summary>Picks each centre as far as can be from the earlier ones. Returns them, and the median distance of those picks.</summary>
    private static (Coordinates[] Centres, double Spacing) SpreadOut(DirectionSpace space, Coordinates[] places)
    {
        List<Coordinates> centres = [places[0]];
        double[] distances = Array.ConvertAll(places, place => Between(space, places[0], place).Length);
        List<double> gaps = [];
        while (centres.Count < MostCentres && distances.Max() > NarrowestBump / 2)
        {
            gaps.Add(distances.Max());
            Coordinates farthest = places[Array.IndexOf(distances, gaps[^1])];
            centres.Add(farthest);
            distances = [.. distances.Zip(places, (distance, place) => Math.Min(distance, Between(space, farthest, place).Length))];
        }

        return ([.. centres], gaps.Count == 0 ? double.PositiveInfinity : gaps[gaps.Count / 2]);
    }

    private static Trial TryWidth(
        DirectionSpace space,
        Matrix<double> bumps,
        Coordinates[] centres,
        double width,
        Matrix<Complex> values,
        int realValues,
        double leastRatio)
    {
        // The modes are fields, as weights on the bumps, that are independent under the prior and orthogonal on the places.
        Matrix<double> independent = InverseRoot(Bumps(space, centres, centres, width));
        Matrix<double> features = bumps * independent;
        Evd<double> eigen = features.TransposeThisAndMultiply(features).Evd(Symmetricity.Symmetric);
        Matrix<Complex> modes = (independent * eigen.EigenVectors).ToComplex();
        RealVector sizes = eigen.EigenValues.Real().PointwiseMaximum(0);
        Matrix<Complex> matches = modes.TransposeThisAndMultiply(bumps.ToComplex().TransposeThisAndMultiply(values));
        RealVector matchPowers = matches.RowNorms(2).PointwisePower(2);
        double total = Math.Pow(values.FrobeniusNorm(), 2);

        IEnumerable<double> ratios = MathNet.Numerics.Generate.LinearRange(FewestDb, StepDb, MostDb).Select(Decibels.ToPower);
        double ratio = ratios.Select(tried => Math.Max(tried, leastRatio)).MaxBy(EvidenceOf);
        Matrix<Complex> amounts = matches.MapIndexed((mode, _, match) => match / (sizes[mode] + (1 / ratio)), Zeros.Include);
        return new(new(centres, width, modes * amounts), EvidenceOf(ratio));

        // The log of the marginal likelihood over that of noise alone, with the noise's variance at its optimum in both.
        double EvidenceOf(double fieldOverNoise)
        {
            double explained = matchPowers.PointwiseDivide(sizes + (1 / fieldOverNoise)).Sum();
            double complexity = (1 + (fieldOverNoise * sizes)).PointwiseLog().Sum();
            return -realValues / 2.0 * ((values.RowCount * Math.Log(1 - (explained / total))) + complexity);
        }
    }

    private static Matrix<double> Bumps(DirectionSpace space, Coordinates[] places, Coordinates[] centres, double width) =>
        Matrix<double>.Build.Dense(places.Length, centres.Length, (i, c) => SmoothField.Bump(Between(space, centres[c], places[i]), width));

    private static Vector3D Between(DirectionSpace space, Coordinates from, Coordinates to) =>
        SmoothField.PointOf(space, to) - SmoothField.PointOf(space, from);

    /// <summary>A matrix W with Wᵀ·K·W = I, which has a column for each eigenvalue of K that is kept.</summary>
    private static Matrix<double> InverseRoot(Matrix<double> kernel)
    {
        Evd<double> eigen = kernel.Evd(Symmetricity.Symmetric);
        RealVector eigenvalues = eigen.EigenValues.Real();
        double least = LeastEigenvalueShare * eigenvalues.Maximum();
        IEnumerable<int> kept = Enumerable.Range(0, kernel.RowCount).Where(i => eigenvalues[i] > least);
        return Matrix<double>.Build.DenseOfColumnVectors(kept.Select(i => eigen.EigenVectors.Column(i) / Math.Sqrt(eigenvalues[i])));
    }

    private sealed record Trial(SmoothField Field, double Evidence);
}
