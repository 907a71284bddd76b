using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Inference.Tests;

/// <summary>The algebra on matrices of about users × users.</summary>
internal sealed class SmallAlgebraTests
{
    [Test]
    public void Both_inversions_agree_even_where_a_pivot_is_raised_to_the_floor([Range(1, 4)] int size, [Values(1, 9)] int rank)
    {
        Matrix<Complex> root = Matrix<Complex>.Build.Random(size, rank, seed: size);
        Matrix<Complex> matrix = root.ConjugateTransposeAndMultiply(root);
        SmallMatrix quick = Copy(matrix);
        SmallMatrix plain = Copy(matrix);

        Assert.That(Math.Log(InverseKernel.Invert(quick, floor: 1e-3)), Is.EqualTo(plain.InvertInMemory(floor: 1e-3)).Within(1e-9));
        Assert.That((quick.ToMatrix() - plain.ToMatrix()).FrobeniusNorm(), Is.LessThan(1e-9 * plain.ToMatrix().FrobeniusNorm()));
    }

    [TestCase(1, 1)]
    [TestCase(3, 3)]
    [TestCase(9, 6)]
    public void The_symmetric_solver_matches_MathNet(int size, int wanted)
    {
        Matrix<double> matrix = Matrix<double>.Build.RandomPositiveDefinite(size, seed: 1);
        double[] solution = [.. Enumerable.Range(1, size).Select(i => (double)i)];
        double[] expected = matrix.Solve(CreateVector.DenseOfArray(solution)).ToArray();
        double[] inverse = new double[wanted * wanted];
        var solver = new SymmetricSolver(mostRows: 10);

        solver.Factorise(matrix.ToRowMajorArray(), size, damping: 0);
        solver.Solve(solution);
        solver.Invert(wanted, inverse);

        Assert.That(solution, Is.EqualTo(expected).Within(1e-6).Percent);
        Assert.That(inverse, Is.EqualTo(matrix.Inverse().SubMatrix(0, wanted, 0, wanted).ToRowMajorArray()).Within(1e-6).Percent);
    }

    [Test]
    public void The_covariance_after_a_step_is_that_of_the_latest_undamped_curvature([Values(0, 0.5)] double damping)
    {
        DirectionSpace space = Scenes.Line.Signal.Space;
        var quadratic = new Quadratic(space, mostSources: 1);
        double[] variance = [0];

        foreach (double curvature in new[] { 4.0, 8.0 })
        {
            quadratic.Reshape(space.Layout(1), nuisances: 0);
            quadratic[0, 0] = curvature;
            quadratic.WriteJointCovariance(variance);
            Assert.That(variance[0], Is.EqualTo(1 / curvature));

            quadratic.StepWithPrior([5], [0]);
            quadratic.WriteJointCovariance(variance);
            Assert.That(variance[0], Is.EqualTo(1 / curvature));

            quadratic.Step(damping);
            quadratic.WriteJointCovariance(variance);
            Assert.That(variance[0], Is.EqualTo(1 / curvature));
        }
    }

    private static SmallMatrix Copy(Matrix<Complex> matrix)
    {
        var copy = new SmallMatrix(matrix.RowCount);
        foreach ((int row, int column, Complex value) in matrix.EnumerateIndexed())
        {
            copy[row, column] = value;
        }

        return copy;
    }
}
