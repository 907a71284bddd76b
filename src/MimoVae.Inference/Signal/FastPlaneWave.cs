using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>The SIMD form of <see cref="PlaneWaveResponse"/>.</summary>
internal sealed class FastPlaneWave : FastResponse
{
    private const int Dimensions = 3;

    private readonly PlaneWaveResponse _definition;
    private readonly Kernels _kernels;
    private readonly FloatRows _turnRates;
    private readonly FloatRows _isElement;

    /// <summary>The unit vector toward each source, and after those its derivative for each parameter.</summary>
    private readonly Vector3D[] _directions;

    public FastPlaneWave(PlaneWaveResponse definition, Kernels kernels, int mostSources)
    {
        _definition = definition;
        _kernels = kernels;
        _turnRates = new(definition.IsLinear ? definition.Space.Axes : Dimensions, definition.Elements);
        _isElement = new(1, definition.Elements);
        _isElement[0][..definition.Elements].Fill(1);
        _directions = new Vector3D[(1 + definition.Space.Axes) * mostSources];
        for (int axis = 0; axis < _turnRates.Rows; axis++)
        {
            for (int n = 0; n < definition.Elements; n++)
            {
                _turnRates[axis][n] = (float)definition.TurnRate(n, axis);
            }
        }
    }

    public override void Evaluate(ReadOnlySpan<Coordinates> sources, in ComplexRows vectors)
    {
        if (_definition.IsLinear)
        {
            _kernels.Phasors(_turnRates, _isElement[0], sources, vectors);
            return;
        }

        DirectionSpace space = _definition.Space;
        ParameterLayout layout = space.Layout(sources.Length);
        for (int k = 0; k < sources.Length; k++)
        {
            _directions[k] = space.Toward(sources[k]);
            for (int axis = 0; axis < space.Axes; axis++)
            {
                _directions[sources.Length + layout.IndexOf(k, axis)] = space.Tangent(sources[k], axis);
            }
        }

        _kernels.Phasors(_turnRates, _isElement[0], layout, _directions.AsSpan(0, vectors.Rows), vectors);
    }
}
