using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels.Tests;

public class AssignmentTests
{
    [Test]
    public void The_assignment_is_the_best_of_all_pairings([Range(0, 5)] int rows, [Values(0, 3, 5)] int columns)
    {
        var random = new Random((10 * rows) + columns);
        for (int trial = 0; trial < 20; trial++)
        {
            double[,] costs = CreateMatrix.Dense(5, 5, (i, j) => i < rows && j < columns ? random.Next(1, 10) : 0.0).ToArray();
            int[] match = Assignment.Solve(rows, columns, (i, j) => costs[i, j]);
            Assert.That(match.Where(j => j >= 0), Is.Unique.And.Exactly(Math.Min(rows, columns)).Items);
            Assert.That(match.Select((j, i) => j < 0 ? 0 : costs[i, j]).Sum(), Is.EqualTo(Best(0, [.. Enumerable.Range(0, Math.Max(rows, columns))])));

            double Best(int row, int[] free) => free.Length == 0 ? 0 : free.Min(j => costs[row, j] + Best(row + 1, [.. free.Except([j])]));
        }
    }
}
