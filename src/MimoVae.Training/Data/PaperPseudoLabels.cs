using System.Numerics;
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

    /// <summary>
    /// A point that is no peak is scaled by this, so it is taken only if there are fewer peaks than users.
    /// </summary>
    private const double Demotion = 1e-30;

    /// <summary>Each capture's directions in order of rising angle.</summary>
    /// <param name="captures">The captures of a line.</param>
    /// <param name="array">The line.</param>
    /// <param name="sector">The grid's range.</param>
    /// <param name="users">The number of labels for each capture.</param>
    /// <param name="separatePeaks">
    /// Whether to take the largest local maxima, or as printed the largest grid values.
    /// </param>
    /// <param name="cancellationToken">Stops the work.</param>
    public static Direction[][] Compute(
        IReadOnlyList<Capture> captures,
        AntennaArray array,
        Sector sector,
        int users,
        bool separatePeaks,
        CancellationToken cancellationToken = default)
    {
        Direction[] grid = Grid(sector, users);
        LibTorch.Load();
        using DisposeScope outer = NewDisposeScope();

        // On so fine a grid, rounding in single precision would put several local maxima on one peak.
        const ScalarType precise = ScalarType.ComplexFloat64;
        Complex[] vectors = array.SteeringMatrix(grid).ToRowMajorArray();
        Tensor steering =
            HostTensors.Create<Complex>([array.Elements, grid.Length], precise, CPU, target => vectors.CopyTo(target));
        var labels = new List<Direction[]>(captures.Count);
        foreach (Capture[] chunk in captures.Chunk(Chunk))
        {
            cancellationToken.ThrowIfCancellationRequested();
            using DisposeScope scope = NewDisposeScope();
            Tensor sums = CaptureBatch.Stack<Complex>(
                chunk.Length, [array.Elements], precise, CPU, (i, row) => SumConjugates(chunk[i], row));
            Tensor beams = sums.matmul(steering);
            Tensor statistic = beams.real.Squared().Plus(beams.imag.Squared());
            Tensor ranked = separatePeaks ? DemoteAllButPeaks(statistic) : statistic;
            foreach (float[] indices in HostTensors.ToFloats(ranked.topk(users, dim: 1).indexes).Chunk(users))
            {
                labels.Add([.. indices.Order().Select(index => grid[(int)index])]);
            }
        }

        return [.. labels];
    }

    private static Direction[] Grid(Sector sector, int users)
    {
        double first = sector.MinimumAzimuth.Degrees;
        double last = sector.MaximumAzimuth.Degrees;
        int steps = Math.Max(users, (int)Math.Round((last - first) / StepDegrees));
        IEnumerable<double> degrees = Enumerable.Range(0, steps + 1).Select(i => first + ((last - first) * i / steps));
        return [.. degrees.Select(angle => Direction.FromDegrees(Math.Min(last, angle)))];
    }

    /// <summary>[batch, points] in and out.</summary>
    private static Tensor DemoteAllButPeaks(Tensor statistic)
    {
        long points = statistic.size(1);
        Tensor padded = nn.functional.pad(statistic, [1, 1]);
        Tensor aboveLeft = statistic.gt(padded.narrow(1, 0, points));
        Tensor notBelowRight = statistic.ge(padded.narrow(1, 2, points));
        return where(aboveLeft.logical_and_(notBelowRight), statistic, statistic.Times(Demotion));
    }

    private static void SumConjugates(Capture capture, Span<Complex> sums)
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
