using MimoVae.Channels;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>The tensor form of <see cref="MeasuredResponse"/>.</summary>
internal sealed class TensorMeasured(MeasuredResponse definition, Device device) : TensorResponse
{
    private readonly TensorResponse _antennas = For(definition.Antennas, device);
    private readonly Field? _warp = definition.Warp is { } warp ? new(warp, definition.Space, device) : null;
    private readonly Field? _pattern = definition.Pattern is { } pattern ? new(pattern, definition.Space, device) : null;

    public override Tensor Evaluate(Tensor directions)
    {
        Tensor warped = directions;
        if (_warp is not null)
        {
            Tensor moves = view_as_real(_warp.Evaluate(directions).squeeze(2));
            warped = directions.Plus(moves.narrow(2, 0, definition.Space.Axes));
        }

        Tensor waves = _antennas.Evaluate(warped);
        return _pattern is null ? waves : waves.Plus(waves * _pattern.Evaluate(directions));
    }

    public override void Dispose()
    {
        _antennas.Dispose();
        _warp?.Dispose();
        _pattern?.Dispose();
    }

    /// <summary>The tensor form of <see cref="SmoothField"/>.</summary>
    private sealed class Field : IDisposable
    {
        private readonly DirectionSpace _space;

        /// <summary>The centres as <see cref="SmoothField.PointOf"/> gives them: [C, axes], or [C, 3] in a curved space.</summary>
        private readonly Tensor _centres;

        /// <summary>Complex [C, outputs].</summary>
        private readonly Tensor _weights;

        /// <summary>−1/(2·width²), [1].</summary>
        private readonly Tensor _decay;

        public Field(SmoothField definition, DirectionSpace space, Device device)
        {
            _space = space;
            int axes = space.IsCurved ? 3 : space.Axes;
            float[] centres =
            [
                .. from centre in definition.Centres.ToArray()
                   from axis in Enumerable.Range(0, axes)
                   select (float)SmoothField.PointOf(space, centre)[axis],
            ];
            float decay = (float)(-0.5 / (definition.Width * definition.Width));
            _centres = HostTensors.FromFloats(centres, [definition.Centres.Length, axes], device).DetachFromDisposeScope();
            _weights = HostTensors.FromMatrix(definition.Weights, device).DetachFromDisposeScope();
            _decay = HostTensors.FromFloats([decay], [1], device).DetachFromDisposeScope();
        }

        /// <summary>Coordinates [batch, K, axes] to the outputs, complex [batch, K, outputs].</summary>
        public Tensor Evaluate(Tensor directions)
        {
            Tensor points = _space.IsCurved ? TensorDirections.Toward(_space, directions) : directions;
            Tensor fromCentres = points.unsqueeze(2) - _centres;
            Tensor bumps = ((fromCentres * fromCentres).sum(3) * _decay).exp();
            return complex(bumps, zeros_like(bumps)).matmul(_weights);
        }

        public void Dispose()
        {
            _centres.Dispose();
            _weights.Dispose();
            _decay.Dispose();
        }
    }
}
