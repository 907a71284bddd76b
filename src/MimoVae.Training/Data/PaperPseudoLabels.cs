using MathNet.Numerics;
using MimoVae.Channels;
using MimoVae.Models;
using TorchSharp;
using static TorchSharp.torch;

namespace MimoVae.Training;

/// <summary>The paper's pseudo-labels: maxima of r(θ) = |1ᵀ·Yᴴ·a(θ)|/M on a grid of 0.01° across the sector.</summary>
internal static class PaperPseudoLabels
{
    private const double StepDegrees = 0.01;
    private const int Chunk = 128;

    /// <summary>Each capture's directions in order of rising angle.</summary>
    /// <param name="captures">The captures of a line.</param>
    /// <param name="array">The line.</param>
    /// <param name="sector">The grid's range.</param>
    /// <param name="users">The number of labels for each capture.</param>
    /// <param name="separatePeaks">Whether to take the largest local maxima, or as printed the largest grid values.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public static Direction[][] Compute(
        IReadOnlyList<Capture> captures, AntennaArray array, Sector sector, int users, bool separatePeaks, CancellationToken cancellationToken = default)
    {
        double first = sector.MinimumAzimuth.Degrees, last = sector.MaximumAzimuth.Degrees;
        int points = Math.Max(users, (int)Math.Round((last - first) / StepDegrees)) + 1;
        Direction[] grid = [.. Enumerable.Range(0, points).Select(i => Direction.FromDegrees(Math.Min(last, first + ((last - first) * i / (points - 1)))))];
        LibTorch.Load();
        using DisposeScope outer = NewDisposeScope();

        // On so fine a grid, rounding in single precision would put several local maxima on one peak.
        Tensor steering = HostTensors.Create<System.Numerics.Complex>(
            [array.Elements, points], ScalarType.ComplexFloat64, CPU, target => array.SteeringMatrix(grid).ToRowMajorArray().CopyTo(target));
        var labels = new List<Direction[]>(captures.Count);
        foreach (Capture[] chunk in captures.Chunk(Chunk))
        {
            cancellationToken.ThrowIfCancellationRequested();
            using DisposeScope scope = NewDisposeScope();
            Tensor sums = CaptureBatch.Stack<System.Numerics.Complex>(chunk.Length, [array.Elements], ScalarType.ComplexFloat64, CPU, (i, row) => SumConjugates(chunk[i], row));
            Tensor beams = sums.matmul(steering), statistic = beams.real.Squared().Plus(beams.imag.Squared());
            if (separatePeaks)
            {
                // A point that is no peak ranks below every peak, and is taken only if there are fewer peaks than users.
                Tensor padded = nn.functional.pad(statistic, [1, 1]);
                statistic = where(statistic.gt(padded.narrow(1, 0, points)).logical_and_(statistic.ge(padded.narrow(1, 2, points))), statistic, statistic.Times(1e-30));
            }

            labels.AddRange(HostTensors.ToFloats(statistic.topk(users, dim: 1).indexes).Chunk(users).Select(indices => indices.Order().Select(index => grid[(int)index]).ToArray()));
        }

        return [.. labels];
    }

    private static void SumConjugates(Capture capture, Span<System.Numerics.Complex> sums)
    {
        for (int n = 0; n < capture.Elements; n++)
        {
            sums[n] = 0;
            foreach (Complex32 sample in capture.Samples.Slice(n * capture.Snapshots, capture.Snapshots))
            {
                sums[n] += sample.Conjugate().ToComplex();
            }
        }
    }
}
