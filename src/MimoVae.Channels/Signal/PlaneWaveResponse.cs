using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels;

/// <summary>The response of ideal elements to a plane wave: aₙ(u) = exp(−j·2π·(pₙ − p₀)·u), with p in wavelengths.</summary>
internal sealed class PlaneWaveResponse(IReadOnlyList<ElementPosition> offsets, DirectionSpace space)
    : ArrayResponse(offsets.Count, space)
{
    /// <summary>pₙ − p₀.</summary>
    public IReadOnlyList<ElementPosition> Offsets => offsets;

    /// <summary>The turns by which an element's phase changes per unit of a direction cosine: −(pₙ − p₀) on that axis.</summary>
    public double TurnRate(int element, int axis) => -offsets[element].Along(axis);

    public Complex Phasor(int element, DirectionCosines source)
    {
        double turns = (TurnRate(element, axis: 0) * source.Ux) + (TurnRate(element, axis: 1) * source.Uy);
        (double sine, double cosine) = double.SinCosPi(2 * turns);
        return new(cosine, sine);
    }

    public override Matrix<Complex> Steering(IReadOnlyList<DirectionCosines> sources) =>
        Matrix<Complex>.Build.Dense(Elements, sources.Count, (n, k) => Phasor(n, sources[k]));

    public override Matrix<Complex> Slopes(IReadOnlyList<DirectionCosines> sources)
    {
        ParameterLayout layout = Space.Layout(sources.Count);
        return Matrix<Complex>.Build.Dense(Elements, layout.Count, (n, p) =>
        {
            var rate = new Complex(0, Math.Tau * TurnRate(n, layout.AxisOf(p)));
            return Phasor(n, sources[layout.SourceOf(p)]) * rate;
        });
    }
}
