using MimoVae.Channels;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>The tensor form of <see cref="PlaneWaveResponse"/>.</summary>
internal sealed class TensorPlaneWave : TensorResponse
{
    /// <summary>−2π·(pₙ − p₀), [N, axes].</summary>
    private readonly Tensor _phaseRates;

    public TensorPlaneWave(PlaneWaveResponse definition, Device device)
    {
        float[] rates =
        [
            .. from element in Enumerable.Range(0, definition.Elements)
               from axis in Enumerable.Range(0, definition.Space.Axes)
               select (float)(Math.Tau * definition.TurnRate(element, axis)),
        ];
        _phaseRates = HostTensors.FromFloats(rates, [definition.Elements, definition.Space.Axes], device).DetachFromDisposeScope();
    }

    public override Tensor Evaluate(Tensor directions)
    {
        Tensor phases = directions.matmul(_phaseRates.t());
        return complex(phases.cos(), phases.sin());
    }

    public override void Dispose() => _phaseRates.Dispose();
}
