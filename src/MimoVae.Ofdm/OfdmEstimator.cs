using System.Collections.Concurrent;
using MathNet.Numerics;
using MimoVae.Channels;
using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>
/// Estimates the channel and its strong paths from noisy pilots, in managed code. A trained one comes from
/// <see cref="OfdmModel.CreateEstimator()"/>, and the classical ones from the methods here. Make one and share it
/// between threads.
/// </summary>
public sealed class OfdmEstimator
{
    private readonly MapGrid _grid;
    private readonly Func<MapTransform, IDenoiser> _createDenoiser;
    private readonly Lazy<MapGrid> _searchGrid;
    private readonly int _width;
    private readonly ConcurrentBag<OfdmWorkspace> _idle = [];

    internal OfdmEstimator(string name, MapGrid grid, Func<MapTransform, IDenoiser> createDenoiser, int? width = null)
    {
        Name = name;
        _grid = grid;
        _createDenoiser = createDenoiser;
        _searchGrid = new Lazy<MapGrid>(() => PathPursuit.SearchGrid(grid));
        _width = width ?? Kernels.BestWidth;
    }

    /// <summary>The method: <c>network</c>, <c>ls</c>, <c>lmmse</c>, <c>shrinkage</c> or <c>nomp</c>.</summary>
    public string Name { get; }

    /// <summary>The array, with its calibration if it has one.</summary>
    public AntennaArray Array => _grid.Array;

    /// <summary>The grid that every capture must have.</summary>
    public OfdmGrid Grid => _grid.Comb.Grid;

    /// <summary>Least squares: the pilots as they are, and interpolation between them.</summary>
    public static OfdmEstimator LeastSquares(AntennaArray array, OfdmGrid grid) =>
        new("ls", MapGridOf(array, grid), transform => new LeastSquaresDenoiser(transform.Grid));

    /// <summary>
    /// The linear estimator of least error, for the covariances across elements and subcarriers that captures show.
    /// </summary>
    /// <param name="array">The array.</param>
    /// <param name="grid">The grid.</param>
    /// <param name="captures">Captures of the site, noisy or clean. They are enumerated once.</param>
    public static OfdmEstimator Lmmse(AntennaArray array, OfdmGrid grid, IEnumerable<OfdmCapture> captures)
    {
        ArgumentNullException.ThrowIfNull(captures);
        MapGrid mapGrid = MapGridOf(array, grid);
        var basis = LmmseBasis.Learn(mapGrid, captures);
        return new OfdmEstimator("lmmse", mapGrid, transform => new LmmseDenoiser(basis, transform));
    }

    /// <summary>Shrinkage in angle and delay: what stands out from the noise is kept. It needs no training.</summary>
    public static OfdmEstimator Shrinkage(AntennaArray array, OfdmGrid grid) =>
        new("shrinkage", MapGridOf(array, grid), transform => new ShrinkageDenoiser(transform));

    /// <summary>
    /// Newtonized orthogonal matching pursuit: the channel as a sum of paths off any grid. It needs no training.
    /// </summary>
    public static OfdmEstimator Nomp(AntennaArray array, OfdmGrid grid)
    {
        MapGrid mapGrid = MapGridOf(array, grid);
        MapGrid searchGrid = PathPursuit.SearchGrid(mapGrid);
        return new OfdmEstimator(
            "nomp", mapGrid, _ => new NompDenoiser(new PathPursuit(searchGrid, Kernels.BestWidth)));
    }

    /// <summary>Measures the noise, and estimates the channel on every subcarrier.</summary>
    /// <exception cref="ArgumentException">
    /// The capture is from another array or grid, or a pilot holds NaN or junk.
    /// </exception>
    public OfdmEstimate Estimate(OfdmCapture capture) => Estimate(capture, noiseVariance: null);

    /// <summary>Estimates the channel on every subcarrier.</summary>
    /// <param name="capture">The noisy pilots.</param>
    /// <param name="noiseVariance">The variance of the noise in one sample; null to measure it.</param>
    /// <exception cref="ArgumentException">
    /// The capture is from another array or grid, or a pilot holds NaN or junk.
    /// </exception>
    public OfdmEstimate Estimate(OfdmCapture capture, double? noiseVariance)
    {
        RequireOwn(capture);
        var channel = new Complex32[capture.Samples.Length];
        double[] errors = new double[Grid.Subcarriers];
        OfdmSummary summary = Estimate(capture.Samples, channel, errors, noiseVariance);
        return new OfdmEstimate(new OfdmCapture(channel, Grid, Array.Elements), errors, summary);
    }

    /// <summary>The same into your own buffers. After a thread's first call, it allocates nothing.</summary>
    /// <param name="samples">The noisy pilots, in the order of <see cref="OfdmCapture.Samples"/>.</param>
    /// <param name="channel">Receives the channel. It has the length of the samples, and does not overlap them.</param>
    /// <param name="subcarrierErrors">Receives <see cref="OfdmEstimate.SubcarrierErrors"/>, unless it is empty.</param>
    /// <param name="noiseVariance">The variance of the noise in one sample; null to measure it.</param>
    /// <exception cref="ArgumentException">A buffer has the wrong length, or a pilot holds NaN or junk.</exception>
    public OfdmSummary Estimate(
        ReadOnlySpan<Complex32> samples,
        Span<Complex32> channel,
        Span<double> subcarrierErrors = default,
        double? noiseVariance = null)
    {
        OfdmCapture.CountSymbols(samples.Length, Array.Elements, Grid);
        if (channel.Length != samples.Length || samples.Overlaps(channel))
        {
            throw new ArgumentException(
                $"The channel needs a buffer of its own with {samples.Length} samples.", nameof(channel));
        }

        if (!subcarrierErrors.IsEmpty && subcarrierErrors.Length != Grid.Subcarriers)
        {
            throw new ArgumentException(
                $"The errors need a buffer of {Grid.Subcarriers} values, or an empty one.", nameof(subcarrierErrors));
        }

        OfdmWorkspace workspace = Rent();
        try
        {
            return workspace.Estimate(samples, channel, subcarrierErrors, noiseVariance);
        }
        finally
        {
            _idle.Add(workspace);
        }
    }

    /// <summary>
    /// Finds the strong paths in the pilots, in order of delay, and marks the first arrival. These are at most 16 paths
    /// that stand out from the noise and lie within 25 dB of the strongest. Their gains are those of the first symbol.
    /// </summary>
    /// <param name="capture">The noisy pilots.</param>
    /// <param name="noiseVariance">The variance of the noise in one sample; null to measure it.</param>
    /// <exception cref="ArgumentException">
    /// The capture is from another array or grid, or a pilot holds NaN or junk.
    /// </exception>
    public IReadOnlyList<PropagationPath> FindPaths(OfdmCapture capture, double? noiseVariance = null)
    {
        RequireOwn(capture);
        OfdmWorkspace workspace = Rent();
        try
        {
            workspace.Pursuit ??= new PathPursuit(_searchGrid.Value, _width);
            return StrongPaths.Find(capture, noiseVariance, workspace.Loader, workspace.Pursuit);
        }
        finally
        {
            _idle.Add(workspace);
        }
    }

    /// <summary>The method's name.</summary>
    public override string ToString() => Name;

    private static MapGrid MapGridOf(AntennaArray array, OfdmGrid grid)
    {
        ArgumentNullException.ThrowIfNull(array);
        ArgumentNullException.ThrowIfNull(grid);
        return new MapGrid(array, new PilotComb(grid));
    }

    private void RequireOwn(OfdmCapture capture)
    {
        ArgumentNullException.ThrowIfNull(capture);
        capture.RequireFrom(Array, Grid, Name == OfdmModel.EstimatorName ? "model" : "estimator");
    }

    private OfdmWorkspace Rent() => _idle.TryTake(out OfdmWorkspace? workspace)
        ? workspace
        : new OfdmWorkspace(_grid, _createDenoiser, _width);
}
