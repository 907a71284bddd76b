using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Tracking.Tests;

public class FilterTests
{
    [Test]
    public void The_joint_filter_agrees_with_the_textbook_formulas()
    {
        // Five sources outgrow the first buffer, and the second is then removed.
        const int Sources = 4;
        const double Agility = 0.02;
        const double Captures = 3;
        var filter = new JointFilter();
        foreach (double variance in new[] { 1, 99, 2, 3, 4.0 })
        {
            filter.Add(axes: 1, new Spread(variance, 0, 0), rateVariance: 0.5);
        }

        filter.Remove(firstCoordinate: 1, axes: 1);
        Matrix<double> identity = Matrix<double>.Build.DenseIdentity(Sources);
        Matrix<double> covariance = Matrix<double>.Build.DenseOfDiagonalArray([1, 0.5, 2, 0.5, 3, 0.5, 4, 0.5]);
        Matrix<double> transition = identity.KroneckerProduct(Matrix<double>.Build.DenseOfArray(new[,] { { 1, Captures }, { 0, 1 } }));
        Matrix<double> disturbance =
            Agility * identity.KroneckerProduct(Matrix<double>.Build.DenseOfArray(new[,] { { 9, 4.5 }, { 4.5, 3 } }));
        Matrix<double> weights = Matrix<double>.Build.Random(3, Sources, seed: 1);
        Matrix<double> root = Matrix<double>.Build.Random(3, 3, seed: 2);
        Matrix<double> noise = root.TransposeAndMultiply(root);
        Vector<double> values = Vector<double>.Build.Random(3, seed: 3);

        filter.Advance(Captures);
        for (int source = 0; source < Sources; source++)
        {
            filter.Disturb(source, Agility, Captures);
        }

        filter.Update(ToReading(weights, values, noise));

        Matrix<double> observation = weights.KroneckerProduct(Matrix<double>.Build.DenseOfRowArrays([1, 0]));
        covariance = (transition * covariance * transition.Transpose()) + disturbance;
        Matrix<double> gain =
            covariance * observation.Transpose() * ((observation * covariance * observation.Transpose()) + noise).Inverse();
        Vector<double> state = gain * values;
        covariance -= gain * observation * covariance;
        for (int source = 0; source < Sources; source++)
        {
            Assert.That(filter.TakeCorrection(source), Is.EqualTo(state[2 * source]).Within(1e-9));
            Assert.That(filter.Rate(source), Is.EqualTo(state[(2 * source) + 1]).Within(1e-9));
            Assert.That(filter.PositionCovariance(source, 0), Is.EqualTo(covariance[2 * source, 0]).Within(1e-9));
            Assert.That(filter.RateCovariance(source, 1), Is.EqualTo(covariance[(2 * source) + 1, 3]).Within(1e-9));
        }
    }

    private static Reading ToReading(Matrix<double> weights, Vector<double> values, Matrix<double> noise)
    {
        var reading = new Reading();
        reading.Reshape(weights.RowCount, weights.ColumnCount);
        values.ToArray().CopyTo(reading.Values);
        foreach ((int row, int column, double entry) in noise.EnumerateIndexed())
        {
            weights.Row(row).ToArray().CopyTo(reading.Weights(row));
            reading.Noise(row, column) = entry;
        }

        return reading;
    }
}
