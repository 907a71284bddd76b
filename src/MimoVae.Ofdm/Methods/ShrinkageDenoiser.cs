using System.Numerics.Tensors;
using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>
/// Iterated shrinkage of the angle-delay map: x ← g ∘ (x + step · Aᴴ·residual), where the gate g = p²/(p² + t²) passes
/// the entries whose power p stands out from the noise. Repeating it takes back the side lobes that the first round
/// cuts off.
/// </summary>
internal sealed class ShrinkageDenoiser : IDenoiser
{
    // These three gave the least error on CDL channels from −10 to 20 dB. The threshold t is in units of an entry's
    // noise.
    private const int Rounds = 6;
    private const float Threshold = 18;
    private const float Step = 1.3f;

    private readonly MapTransform _transform;
    private readonly Weighting _matched;
    private readonly ComplexRows _gains;
    private readonly ComplexRows _change;
    private readonly float[] _gates;
    private readonly float[] _denominators;
    private readonly float[] _steps;

    public ShrinkageDenoiser(MapTransform transform)
    {
        MapGrid grid = transform.Grid;
        _transform = transform;
        _matched = new Weighting(grid);
        _gains = grid.NewMap();
        _change = grid.NewMap();
        _gates = new float[grid.Entries];
        _denominators = new float[grid.Entries];
        _steps = [.. Enumerable.Repeat(Step, grid.Entries)];
    }

    public double Denoise(in ComplexRows pilots, in ComplexRows residual)
    {
        MapGrid grid = _transform.Grid;
        _gains.Clear();
        for (int round = 0; round < Rounds; round++)
        {
            _transform.Analyse(round == 0 ? pilots : residual, _matched, _change);
            _transform.Kernels.PowerOfSum(_gains, _change, (float)(1 / (Threshold * grid.EntryNoise)), _gates);
            TensorPrimitives.Multiply(_gates, _gates, _gates);
            TensorPrimitives.Add(_gates, 1, _denominators);
            TensorPrimitives.Divide(_gates, _denominators, _gates);
            _transform.Kernels.GatedStep(_gains, _gates, _steps, _change);
            _transform.Explain(pilots, _gains, residual);
        }

        // This is the noise that the gates let through. The channel that they hold back is not known.
        return TensorPrimitives.Sum(_gates) * grid.SamplesPerEntry;
    }
}
