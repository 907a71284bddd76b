using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels;

/// <summary>
/// The response of ideal elements to a plane wave from the unit vector u: aₙ = exp(−j·2π·(pₙ − p₀)·u), with p in wavelengths.
/// </summary>
internal sealed class PlaneWaveResponse(IReadOnlyList<ElementPosition> offsets, DirectionSpace space)
    : ArrayResponse(offsets.Count, space)
{
    /// <summary>pₙ − p₀.</summary>
    public IReadOnlyList<ElementPosition> Offsets => offsets;

    /// <summary>Whether each element's phase is linear in the coordinates, as on a line or a plane whose z is the same all over.</summary>
    public bool IsLinear { get; } = !space.IsCurved && offsets.All(offset => offset.Z == 0);

    /// <summary>The turns by which an element's phase changes per unit of ux, uy or uz: −(pₙ − p₀) on that axis.</summary>
    public double TurnRate(int element, int axis) => -offsets[element].Along(axis);

    public Complex Phasor(int element, Coordinates source) => Phasor(element, Space.Toward(source));

    /// <summary>The factor by which a shift of ux and uy alone turns an element's response.</summary>
    public Complex Ramp(int element, Coordinates shift) => Phasor(element, new Vector3D(shift.U, shift.V, 0));

    public override Matrix<Complex> Steering(IReadOnlyList<Coordinates> sources)
    {
        Vector3D[] toward = [.. sources.Select(Space.Toward)];
        return Matrix<Complex>.Build.Dense(Elements, sources.Count, (n, k) => Phasor(n, toward[k]));
    }

    public override Matrix<Complex> Slopes(IReadOnlyList<Coordinates> sources)
    {
        ParameterLayout layout = Space.Layout(sources.Count);
        Matrix<Complex> steering = Steering(sources);
        Vector3D[] tangents =
            [.. Enumerable.Range(0, layout.Count).Select(p => Space.Tangent(sources[layout.SourceOf(p)], layout.AxisOf(p)))];
        return Matrix<Complex>.Build.Dense(Elements, layout.Count, (n, p) =>
        {
            var rate = new Complex(0, Math.Tau * -offsets[n].Vector.Dot(tangents[p]));
            return steering.At(n, layout.SourceOf(p)) * rate;
        });
    }

    private Complex Phasor(int element, Vector3D toward)
    {
        double turns = -offsets[element].Vector.Dot(toward);
        (double sine, double cosine) = double.SinCosPi(2 * turns);
        return new(cosine, sine);
    }
}
