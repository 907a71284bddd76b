using System.Numerics;
using System.Numerics.Tensors;
using MathNet.Numerics;
using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>One thread's buffers, and the order of an estimate: measure, denoise each mode, fill the gaps.</summary>
internal sealed class OfdmWorkspace
{
    /// <summary>A residual with more than this many times the noise's power still holds some of the channel.</summary>
    private const double LargestResidual = 1.25;

    private readonly MapGrid _grid;
    private readonly MapKernels _kernels;
    private readonly PilotLoader _loader;
    private readonly IDenoiser _denoiser;
    private readonly GapInterpolator _interpolator;
    private readonly ComplexRows _residual;
    private readonly ComplexRows _estimate;
    private readonly ComplexRows _gap;
    private readonly float[] _shares;

    /// <summary>
    /// Each subcarrier's expected squared error in one sample, summed over the modes, in units of the noise.
    /// </summary>
    private readonly double[] _errors;

    public OfdmWorkspace(MapGrid grid, Func<MapTransform, IDenoiser> createDenoiser, int width)
    {
        _grid = grid;
        _loader = new PilotLoader(grid, width);
        _kernels = _loader.Transform.Kernels;
        _denoiser = createDenoiser(_loader.Transform);
        _interpolator = new GapInterpolator(grid, _kernels, _loader.Profile);
        _residual = grid.NewPilots();
        _estimate = grid.NewPilots();
        _gap = new ComplexRows(1, grid.Elements);
        _shares = new float[grid.Comb.Teeth];
        _errors = new double[grid.Comb.Grid.Subcarriers];
    }

    public PilotLoader Loader => _loader;

    /// <summary>Made when paths are first asked for.</summary>
    public PathPursuit? Pursuit { get; set; }

    public OfdmSummary Estimate(
        ReadOnlySpan<Complex32> samples, Span<Complex32> channel, Span<double> errors, double? noiseVariance)
    {
        OfdmSummary summary = _loader.Measure(samples, noiseVariance);
        double noise = summary.NoiseVariance;
        SymbolModes modes = _loader.Modes;
        channel.Clear();
        Array.Clear(_errors);
        for (int mode = 0; mode < modes.Count; mode++)
        {
            if (_denoiser is not LeastSquaresDenoiser && !modes.HasChannel(mode, noise))
            {
                break;
            }

            double error = Denoise(_loader.Load(samples, mode, noise));
            WritePilots(mode, error, Math.Sqrt(noise), channel);
            WriteGaps(mode, error, Math.Sqrt(noise), channel);
        }

        TensorPrimitives.Multiply(_errors, noise / modes.Count, _errors);
        if (!errors.IsEmpty)
        {
            _errors.CopyTo(errors);
        }

        return summary with { ExpectedError = TensorPrimitives.Average<double>(_errors) };
    }

    /// <summary>Sets the estimate on the pilots, and returns its expected squared error in one sample.</summary>
    private double Denoise(in ComplexRows pilots)
    {
        double error = _denoiser.Denoise(pilots, _residual) / _grid.Samples;

        // James–Stein: what the residual has beyond the noise goes back into the estimate. So a channel that a method
        // cannot describe, or an SNR that it was not trained for, ends no worse than least squares.
        double residualPower = _kernels.Energy(_residual) / _grid.Samples;
        double returned = Math.Max(0, 1 - (LargestResidual / residualPower));
        _shares.AsSpan().Fill((float)(1 - returned));
        _kernels.Subtract(pilots, _shares, _residual, _estimate);
        return returned > 0 ? double.Lerp(error, 1, 1 - (1 / residualPower)) : error;
    }

    private void WritePilots(int mode, double error, double scale, Span<Complex32> channel)
    {
        PilotComb comb = _grid.Comb;
        for (int pilot = 0; pilot < comb.Pilots; pilot++)
        {
            int subcarrier = comb.Grid.PilotSpan[pilot];
            Complex factor = scale * Complex.Conjugate(comb.Turns[pilot]);
            _loader.Modes.Add(_estimate.Slice(comb.Tooth[pilot], 1), factor, mode, subcarrier, channel);
            _errors[subcarrier] += error;
        }
    }

    private void WriteGaps(int mode, double error, double scale, Span<Complex32> channel)
    {
        if (_interpolator.Gaps.Length == 0)
        {
            return;
        }

        double power = _kernels.Energy(_estimate) / _grid.Samples;
        _interpolator.Prepare(_estimate, error / (power + error));
        foreach (GapInterpolator.Gap gap in _interpolator.Gaps)
        {
            double unpredictable = _interpolator.Predict(gap, _gap);
            _loader.Modes.Add(_gap, scale * gap.Factor, mode, gap.Subcarrier, channel);
            _errors[gap.Subcarrier] += error + (unpredictable * power);
        }
    }
}
