using MimoVae.Channels;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>The tensor form of <see cref="PlaneWaveResponse"/>.</summary>
internal sealed class TensorPlaneWave : TensorResponse
{
    private readonly PlaneWaveResponse _definition;

    /// <summary>−2π·(pₙ − p₀), [N, axes] if the phase is linear in the coordinates, and otherwise [N, 3].</summary>
    private readonly Tensor _phaseRates;

    public TensorPlaneWave(PlaneWaveResponse definition, Device device)
    {
        _definition = definition;
        int axes = definition.IsLinear ? definition.Space.Axes : 3;
        float[] rates =
        [
            .. from element in Enumerable.Range(0, definition.Elements)
               from axis in Enumerable.Range(0, axes)
               select (float)(Math.Tau * definition.TurnRate(element, axis)),
        ];
        _phaseRates = HostTensors.FromFloats(rates, [definition.Elements, axes], device).DetachFromDisposeScope();
    }

    public override Tensor Evaluate(Tensor directions)
    {
        Tensor toward = _definition.IsLinear ? directions : TensorDirections.Toward(_definition.Space, directions);
        Tensor phases = toward.matmul(_phaseRates.t());
        return complex(phases.cos(), phases.sin());
    }

    public override void Dispose() => _phaseRates.Dispose();
}
