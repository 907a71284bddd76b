using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Channels;

/// <summary>
/// A smooth function of direction with complex outputs: Σ weights[c]·exp(−d²/(2·width²)), where d is the distance to centre c.
/// It falls to zero away from its centres. Immutable.
/// </summary>
/// <param name="centres">The C centres of the bumps.</param>
/// <param name="width">The bumps' standard deviation.</param>
/// <param name="weights">C × outputs.</param>
internal sealed class SmoothField(Coordinates[] centres, double width, Matrix<Complex> weights)
{
    public ReadOnlySpan<Coordinates> Centres => centres;

    public double Width => width;

    public Matrix<Complex> Weights => weights;

    /// <summary>
    /// The point between which distances are measured: the direction cosines ux and uy, or in a curved space the unit vector,
    /// so that the field has no seam.
    /// </summary>
    public static Vector3D PointOf(DirectionSpace space, Coordinates place) =>
        space.IsCurved ? space.Toward(place) : new(place.U, place.V, 0);

    /// <summary>The derivative of <see cref="PointOf"/> along an axis.</summary>
    public static Vector3D TangentOf(DirectionSpace space, Coordinates place, int axis) =>
        space.IsCurved ? space.Tangent(place, axis) : PointOf(space, Coordinates.Along(axis, 1));

    public static double Bump(Vector3D fromCentre, double width) => Math.Exp(-fromCentre.Dot(fromCentre) / (2 * width * width));

    /// <summary>A bump's derivative along a tangent, over the bump itself.</summary>
    public double RelativeSlope(Vector3D fromCentre, Vector3D tangent) => -fromCentre.Dot(tangent) / (width * width);

    public ComplexVector At(DirectionSpace space, Coordinates place) => Sum(space, place, fromCentre => Bump(fromCentre, width));

    public ComplexVector SlopeAt(DirectionSpace space, Coordinates place, int axis)
    {
        Vector3D tangent = TangentOf(space, place, axis);
        return Sum(space, place, fromCentre => RelativeSlope(fromCentre, tangent) * Bump(fromCentre, width));
    }

    private ComplexVector Sum(DirectionSpace space, Coordinates place, Func<Vector3D, double> shape)
    {
        Vector3D point = PointOf(space, place);
        return weights.TransposeThisAndMultiply(ComplexVector.Build.Dense(centres.Length, c => shape(point - PointOf(space, centres[c]))));
    }
}
