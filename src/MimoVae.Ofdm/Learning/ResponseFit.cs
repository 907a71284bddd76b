using System.Numerics;
using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>
/// Learns the receiver's response on each pilot. A real receiver's filters put the same ripple on every capture, and
/// that spreads each path over all delays. The fit alternates between each capture's strong paths and the response that
/// they show on average. A path is strong if it would stand out from noise as strong as the whole capture.
/// </summary>
internal sealed class ResponseFit
{
    /// <summary>No response is taken to be weaker than this, since the noise is divided by it.</summary>
    public const double WeakestResponse = 0.1;

    /// <summary>
    /// A few rounds show whether there is a response to learn. A jump in its phase takes many to settle.
    /// </summary>
    private const int TrialRounds = 5;
    private const int FurtherRounds = 15;

    /// <summary>
    /// The response is kept if the strong paths of captures that it was not fitted to then explain this many times as
    /// much. Simulated captures without one give 1.003, and a Wi-Fi router's give 1.1.
    /// </summary>
    private const double LeastImprovement = 1.015;

    /// <summary>One capture in this many judges the trial.</summary>
    private const int JudgeInterval = 4;

    private readonly MapGrid _grid;

    /// <summary>For each pilot, the sums of pilot · conj(paths) and of |paths|².</summary>
    private readonly Complex[] _correlations;
    private readonly double[] _powers;

    /// <summary>Finds the strong paths of each capture, with the response that the grid has.</summary>
    private ResponseFit(MapGrid grid, IEnumerable<OfdmCapture> captures, CancellationToken cancellationToken)
    {
        _grid = grid;
        _correlations = new Complex[grid.Comb.Pilots];
        _powers = new double[grid.Comb.Pilots];
        var loader = new PilotLoader(grid, Kernels.BestWidth);
        var shrinkage = new ShrinkageDenoiser(loader.Transform);
        ComplexRows residual = grid.NewPilots();
        foreach (OfdmCapture capture in captures)
        {
            cancellationToken.ThrowIfCancellationRequested();
            loader.FindModes(capture.Samples);
            ComplexRows pilots = loader.Load(capture.Samples, mode: 0, noiseVariance: loader.Modes.Power(0));
            shrinkage.Denoise(pilots, residual);
            Explained += grid.Samples - loader.Transform.Kernels.Energy(residual);
            Add(pilots, residual);
        }
    }

    /// <summary>The energy that the strong paths explain.</summary>
    private double Explained { get; }

    /// <summary>The grid with the learned response, or the flat one itself if the captures show none.</summary>
    /// <param name="flat">The array and pilots.</param>
    /// <param name="captures">Captures that have passed the pilot check.</param>
    /// <param name="cancellationToken">Stops the fit.</param>
    public static MapGrid Learn(MapGrid flat, IReadOnlyList<OfdmCapture> captures, CancellationToken cancellationToken)
    {
        OfdmCapture[] judges = [.. captures.Where((_, index) => index % JudgeInterval == 0)];
        OfdmCapture[] others = [.. captures.Where((_, index) => index % JudgeInterval != 0)];
        MapGrid trial = Improve(flat, others, TrialRounds, cancellationToken);
        double before = new ResponseFit(flat, judges, cancellationToken).Explained;
        double after = new ResponseFit(trial, judges, cancellationToken).Explained;
        return before > 0 && after > LeastImprovement * before
            ? Improve(trial, captures, FurtherRounds, cancellationToken)
            : flat;
    }

    private static MapGrid Improve(
        MapGrid grid, IReadOnlyList<OfdmCapture> captures, int rounds, CancellationToken cancellationToken)
    {
        for (int round = 0; round < rounds; round++)
        {
            grid = grid.WithResponse(new ResponseFit(grid, captures, cancellationToken).BestResponse());
        }

        return grid;
    }

    private void Add(in ComplexRows pilots, in ComplexRows residual)
    {
        foreach ((int pilot, int tooth) in _grid.Comb.Tooth.Index())
        {
            for (int element = 0; element < _grid.Elements; element++)
            {
                Complex paths = pilots[tooth, element] - residual[tooth, element];
                _correlations[pilot] += pilots[tooth, element] * Complex.Conjugate(paths);
                _powers[pilot] += SmallMatrix.RealDot(paths, paths);
            }
        }
    }

    /// <summary>The least-squares response for these paths, with a mean power of 1.</summary>
    private Complex[] BestResponse()
    {
        Complex[] response =
        [
            .. _grid.Comb.Response.Select(
                (present, pilot) => _powers[pilot] > 0 ? present * _correlations[pilot] / _powers[pilot] : present),
        ];
        double level = Math.Sqrt(response.Average(value => SmallMatrix.RealDot(value, value)));
        return Array.ConvertAll(
            response,
            value => Complex.FromPolarCoordinates(Math.Max(WeakestResponse, value.Magnitude / level), value.Phase));
    }
}
