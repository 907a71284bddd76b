using System.Numerics.Tensors;
using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>
/// The fixed decoder A, which turns a map of path gains into pilots, and its adjoint. A is a product with the array's
/// responses and an FFT from delay to frequency, scaled so that A·Aᴴ = I for an even array. An instance belongs to one
/// thread.
/// </summary>
internal sealed class MapTransform(MapGrid grid, MapKernels kernels)
{
    private readonly ComplexRows _pilots = grid.NewPilots();
    private readonly ComplexRows _beams = new(grid.Comb.Teeth, grid.Beams.Beams);
    private readonly float[] _toothWeights = new float[grid.Comb.Teeth];
    private readonly float _fftScale = 1 / MathF.Sqrt(grid.Delays);

    public MapGrid Grid => grid;

    public MapKernels Kernels => kernels;

    /// <summary>map = Aᴴ · (weighting ∘ pilots).</summary>
    public void Analyse(in ComplexRows pilots, Weighting weighting, in ComplexRows map)
    {
        kernels.Weigh(pilots, WithFftScale(weighting.Teeth), weighting.Elements, _pilots);
        kernels.Shared.Multiply(_pilots, grid.Beams.Analysis, _beams);
        kernels.Fft(grid.Fft, _beams, map, inverse: true);
    }

    /// <summary>residual = pilots − gains ∘ (A · map).</summary>
    public void Explain(in ComplexRows pilots, in ComplexRows map, in ComplexRows residual)
    {
        kernels.Fft(grid.Fft, map, _beams, inverse: false);
        kernels.Shared.Multiply(_beams, grid.Beams.Synthesis, _pilots);
        kernels.Subtract(pilots, WithFftScale(grid.Comb.Gains), _pilots, residual);
    }

    private float[] WithFftScale(float[] weights)
    {
        TensorPrimitives.Multiply(weights, _fftScale, _toothWeights);
        return _toothWeights;
    }
}
