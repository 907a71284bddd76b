using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using RealVector = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace MimoVae.Inference;

/// <summary>
/// Improves the elements' positions by one Gauss–Newton step. Its unknowns are all the x errors, and then all the y
/// errors.
/// </summary>
internal static class PositionStep
{
    /// <summary>One over twice the prior's variance of a position error, which has a standard deviation of 0.1 wavelengths.</summary>
    private const double Stiffness = 50;

    /// <summary>An element with less than this gain is dead, and its position says nothing of the others'.</summary>
    private const double LeastLiveGain = 0.2;

    /// <summary>
    /// With z′ the derivative of z along an axis, the slope is Re diag(Bᴴ·Q⁻¹·⟨(y − B·z)·z′ᴴ⟩), and the curvature between two
    /// axes is Re[(Bᴴ·Q⁻¹·B) ∘ ⟨z′·z′ᴴ⟩ᵀ].
    /// </summary>
    public static Improvement Run(AntennaArray array, TrafficSums sums)
    {
        int size = array.Elements;
        Matrix<Complex> receiver = array.ResponseOrIdentity;
        Matrix<Complex> back = receiver.ConjugateTransposeThisAndMultiply(array.Signal.Noise.Precision(size));
        Matrix<Complex> gram = back * receiver;
        IEnumerable<Complex> pulls = Enumerable.Range(0, array.PositionAxes)
            .SelectMany(axis => back.PointwiseMultiply(sums.ResidualCross(receiver, block: 1 + axis).Transpose()).RowSums());

        RealVector errors = ErrorsOf(array);
        RealVector slope = RealVector.Build.DenseOfEnumerable(pulls.Select(pull => pull.Real)) - (Stiffness * errors);
        var ofCaptures = Matrix<double>.Build.Dense(
            errors.Count, errors.Count, (p, q) => (gram[p % size, q % size] * sums.Waves[size + q, size + p]).Real);
        Matrix<double> curvature = ofCaptures + Matrix<double>.Build.DenseDiagonal(errors.Count, Stiffness);
        RealVector next = WithoutTrend(array, errors + curvature.Solve(slope));

        ElementPosition[] moved = [.. Enumerable.Range(0, size)
            .Select(n => new ElementPosition(next[n], array.PositionAxes > 1 ? next[size + n] : 0))];
        return new(new(array.Calibration!) { PositionErrors = moved }, (next - errors).DotProduct(slope));
    }

    private static RealVector ErrorsOf(AntennaArray array) => RealVector.Build.Dense(
        array.PositionAxes * array.Elements, p => array.Calibration!.PositionErrors?[p % array.Elements].Along(p / array.Elements) ?? 0);

    /// <summary>Some changes of the whole array fit traffic as well, so of all those arrays this keeps the nearest to the stated one.</summary>
    private static RealVector WithoutTrend(AntennaArray array, RealVector errors)
    {
        IReadOnlyList<Complex> gains = array.Calibration!.ElementResponses;
        Func<ElementPosition, ElementPosition>[] hidden = HiddenChanges(array);
        var trends = Matrix<double>.Build.Dense(errors.Count, hidden.Length, (p, term) =>
        {
            (int axis, int element) = Math.DivRem(p, array.Elements);
            return gains[element].Magnitude < LeastLiveGain ? 0 : hidden[term](array.Offset(element)).Along(axis);
        });
        return errors - (trends * (trends.PseudoInverse() * errors));
    }

    /// <summary>
    /// Each change as the move that it gives an element. Traffic hides a shift, a turn and a stretch. In a curved space a stretch
    /// shows, since it takes the sources off their circle or sphere.
    /// </summary>
    private static Func<ElementPosition, ElementPosition>[] HiddenChanges(AntennaArray array)
    {
        if (array.Signal.Space.IsCurved)
        {
            return [_ => new(1, 0), _ => new(0, 1), place => new(-place.Y, place.X)];
        }

        return array.IsPlanar
            ? [_ => new(1, 0), _ => new(0, 1), place => new(place.X, 0), place => new(place.Y, 0), place => new(0, place.X), place => new(0, place.Y)]
            : [_ => new(1, 0), place => new(place.X, 0)];
    }
}
