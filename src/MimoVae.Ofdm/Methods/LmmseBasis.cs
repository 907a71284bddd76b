using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>
/// The eigenvectors of a site's covariances across elements and across pilots. The channel's covariance is taken as the
/// Kronecker product of the two, which is diagonal in this basis. Immutable.
/// </summary>
/// <param name="Elements">The basis across the elements.</param>
/// <param name="Blocks">The basis across the pilots of each block.</param>
internal sealed record LmmseBasis(LmmseBasis.Axis Elements, LmmseBasis.Axis[] Blocks)
{
    /// <summary>A wider band is split into blocks, since an eigendecomposition takes the cube of its size.</summary>
    public const int MostBlockPilots = 256;

    public static LmmseBasis Learn(MapGrid grid, IEnumerable<OfdmCapture> captures)
    {
        var loader = new PilotLoader(grid, Kernels.BestWidth);
        int pilots = grid.Comb.Pilots;
        int blockCount = (pilots + MostBlockPilots - 1) / MostBlockPilots;
        var acrossElements = new CovarianceSum(0, grid.Elements);
        CovarianceSum[] acrossPilots =
        [
            .. Enumerable.Range(0, blockCount)
                .Select(block => new CovarianceSum(block * pilots / blockCount, (block + 1) * pilots / blockCount)),
        ];
        var byPilot = new ComplexRows(pilots, grid.Elements);
        var byElement = new ComplexRows(grid.Elements, pilots);
        int count = 0;
        foreach (OfdmCapture capture in captures)
        {
            ArgumentNullException.ThrowIfNull(capture, nameof(captures));
            capture.RequireFrom(grid.Array, grid.Comb.Grid, "estimator");
            double noise = loader.Measure(capture.Samples, noiseVariance: null).NoiseVariance;

            // At unit power, noise included, the captures with the least noise count most.
            double power = loader.Modes.Power(0);
            ComplexRows loaded = loader.Load(capture.Samples, mode: 0, noiseVariance: power);
            for (int pilot = 0; pilot < pilots; pilot++)
            {
                for (int element = 0; element < grid.Elements; element++)
                {
                    byPilot[pilot, element] = loaded[grid.Comb.Tooth[pilot], element];
                    byElement[element, pilot] = byPilot[pilot, element];
                }
            }

            double noiseShare = Math.Min(1, noise / power);
            acrossElements.Add(loader.Transform.Kernels.Shared, byElement, pilots, noiseShare);
            Array.ForEach(
                acrossPilots, sum => sum.Add(loader.Transform.Kernels.Shared, byPilot, grid.Elements, noiseShare));
            count++;
        }

        return count > 0
            ? new LmmseBasis(acrossElements.Diagonalise(), Array.ConvertAll(acrossPilots, sum => sum.Diagonalise()))
            : throw new ArgumentException(
                "LMMSE learns its covariances from captures, and there are none.", nameof(captures));
    }

    /// <summary>The basis of some consecutive elements or pilots.</summary>
    /// <param name="First">The first of them.</param>
    /// <param name="Powers">The eigenvalues, with a mean of 1.</param>
    /// <param name="Forward">The table that turns a vector into its coefficients.</param>
    /// <param name="Backward">The table that turns them back.</param>
    internal sealed record Axis(int First, double[] Powers, ComplexRows Forward, ComplexRows Backward);

    /// <summary>
    /// Adds up the covariance between the rows from <paramref name="first"/> to before <paramref name="end"/>, less the
    /// noise's.
    /// </summary>
    private sealed class CovarianceSum(int first, int end)
    {
        /// <summary>
        /// No eigenvalue is taken to be below this, so that a direction that the captures lacked stays possible.
        /// </summary>
        private const double LeastPower = 1e-6;

        private readonly int _size = end - first;
        private readonly SmallMatrix _products = new(end - first);
        private readonly SmallMatrix _sum = new(end - first);

        public void Add(Kernels kernels, in ComplexRows vectors, int length, double noiseShare)
        {
            ComplexRows own = vectors.Slice(first, _size);
            kernels.InnerProducts(own, own, _products);
            _products.AddToDiagonal(-length * noiseShare);
            _sum.SetSum(_sum, 1 - noiseShare, _products);
        }

        public Axis Diagonalise()
        {
            // The products are conj(x)·xᵀ, which is the covariance's transpose.
            Matrix<Complex> covariance = Matrix<Complex>.Build.Dense(_size, _size, (row, column) => _sum[column, row]);
            Evd<Complex> decomposition = covariance.Evd(Symmetricity.Hermitian);
            double[] powers = [.. decomposition.EigenValues.Select(value => Math.Max(0, value.Real))];
            double mean = Math.Max(double.Epsilon, powers.Average());
            return new Axis(
                first,
                Array.ConvertAll(powers, power => Math.Max(LeastPower, power / mean)),
                ComplexRows.From(decomposition.EigenVectors.Conjugate()),
                ComplexRows.From(decomposition.EigenVectors.Transpose()));
        }
    }
}
