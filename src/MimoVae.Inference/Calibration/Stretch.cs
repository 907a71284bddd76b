using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>The linear trend of the position errors. It stretches or turns all directions alike, so only references show it.</summary>
internal static class Stretch
{
    /// <summary>This keeps a reference with no noise from a weight that is infinite.</summary>
    private const double LeastVariance = 1e-14;

    /// <summary>√Σ(x − x̄)², in wavelengths. Independent errors of some size have a trend of that size over this.</summary>
    public static double Extent(AntennaArray array)
    {
        double middle = array.Positions.Average(position => position.X);
        return Math.Sqrt(array.Positions.Sum(position => Math.Pow(position.X - middle, 2)));
    }

    /// <summary>The standard deviation of the trend, for errors of the size that was learned.</summary>
    public static double Uncertainty(AntennaArray array, IReadOnlyList<ElementPosition> errors) =>
        Math.Sqrt(errors.Sum(error => error.X * error.X) / Math.Max(1, array.Elements - 1 - array.PositionAxes)) / Extent(array);

    /// <summary>
    /// The errors with the trend that the references show. If a source at u appears at u + S·u and some shift, each element
    /// lies at p + Sᵀ·p. S is found by ridge regression, with <see cref="Uncertainty"/> as its prior.
    /// </summary>
    /// <param name="array">The geometry.</param>
    /// <param name="errors">The position errors so far.</param>
    /// <param name="places">The references' directions.</param>
    /// <param name="sightings">Where they appear.</param>
    public static ElementPosition[] AddTrend(
        AntennaArray array, IReadOnlyList<ElementPosition> errors, Coordinates[] places, Reference.Sighting[] sightings)
    {
        // Each row is divided by its reference's standard error. Column 0 is the shift, which has no prior.
        double[] scales = Array.ConvertAll(sightings, sighting => Math.Sqrt(array.Axes / (sighting.Covariance.Trace + LeastVariance)));
        var terms = Matrix<double>.Build.Dense(
            places.Length, 1 + array.Axes, (i, term) => scales[i] * (term == 0 ? 1 : places[i][term - 1]));
        var moves = Matrix<double>.Build.Dense(places.Length, array.Axes, (i, axis) => scales[i] * sightings[i].Error[axis]);
        double stiffness = 1 / (Math.Pow(Uncertainty(array, errors), 2) + LeastVariance);
        var prior = Matrix<double>.Build.DenseDiagonal(1 + array.Axes, 1 + array.Axes, term => term == 0 ? 0 : stiffness);
        Matrix<double> fitted = (terms.TransposeThisAndMultiply(terms) + prior).Solve(terms.TransposeThisAndMultiply(moves));
        return [.. errors.Select((error, n) => new ElementPosition(error.X + Trend(n, along: 0), error.Y + Trend(n, along: 1)))];

        double Trend(int element, int along) => along < array.Axes
            ? Enumerable.Range(0, array.Axes).Sum(axis => fitted[1 + along, axis] * array.Offset(element).Along(axis))
            : 0;
    }
}
