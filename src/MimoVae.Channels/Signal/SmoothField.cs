using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Channels;

/// <summary>
/// A smooth function of direction with complex outputs: Σ weights[c]·exp(−‖u − centres[c]‖²/(2·width²)). It falls to zero
/// away from its centres. Immutable.
/// </summary>
/// <param name="centres">The C centres of the bumps.</param>
/// <param name="width">The bumps' standard deviation, in direction cosines.</param>
/// <param name="weights">C × outputs.</param>
internal sealed class SmoothField(DirectionCosines[] centres, double width, Matrix<Complex> weights)
{
    public ReadOnlySpan<DirectionCosines> Centres => centres;

    public double Width => width;

    public Matrix<Complex> Weights => weights;

    public static double Bump(DirectionCosines fromCentre, double width) => Math.Exp(-fromCentre.Dot(fromCentre) / (2 * width * width));

    /// <summary>A bump's derivative along an axis, over the bump itself.</summary>
    public double RelativeSlope(DirectionCosines fromCentre, int axis) => -fromCentre[axis] / (width * width);

    public ComplexVector At(DirectionCosines place) => Sum(place, fromCentre => Bump(fromCentre, width));

    public ComplexVector SlopeAt(DirectionCosines place, int axis) =>
        Sum(place, fromCentre => RelativeSlope(fromCentre, axis) * Bump(fromCentre, width));

    private ComplexVector Sum(DirectionCosines place, Func<DirectionCosines, double> shape) =>
        weights.TransposeThisAndMultiply(ComplexVector.Build.Dense(centres.Length, c => shape(place - centres[c])));
}
