using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>The SIMD form of <see cref="PlaneWaveResponse"/>.</summary>
internal sealed class FastPlaneWave : FastResponse
{
    private readonly Kernels _kernels;
    private readonly FloatRows _turnRates;
    private readonly FloatRows _isElement;

    public FastPlaneWave(PlaneWaveResponse definition, Kernels kernels)
    {
        _kernels = kernels;
        _turnRates = new(definition.Space.Axes, definition.Elements);
        _isElement = new(1, definition.Elements);
        _isElement[0][..definition.Elements].Fill(1);
        for (int axis = 0; axis < definition.Space.Axes; axis++)
        {
            for (int n = 0; n < definition.Elements; n++)
            {
                _turnRates[axis][n] = (float)definition.TurnRate(n, axis);
            }
        }
    }

    public override void Evaluate(ReadOnlySpan<DirectionCosines> sources, in ComplexRows vectors) =>
        _kernels.Phasors(_turnRates, _isElement[0], sources, vectors);
}
