using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// A whitened response along one axis, as a polynomial in each cell of the grid. Whatever a calibration holds, a steering vector
/// and its slope then take 40·N multiplications, where a receiver's matrix alone takes 8·N². Immutable, and shared by all threads.
/// </summary>
internal sealed class ResponsePolynomials
{
    /// <summary>
    /// On an evenly filled array no element's phase turns by much more than π across a cell. This many terms follow that to
    /// single precision.
    /// </summary>
    private const int Terms = 10;

    /// <summary>The fit's work grows as cells·N². This is that of a half-wavelength line of 64 elements, about 0.1 s.</summary>
    private const long MostWork = 128 * 64 * 64;

    /// <summary>The largest error that a polynomial may have, relative to the steering vector's length.</summary>
    private const double Tolerance = 3e-7;

    /// <summary>Chebyshev's nodes, which spread the error evenly over the cell.</summary>
    private static readonly double[] s_nodes = [.. Enumerable.Range(0, Terms).Select(i => Math.Cos(Math.PI * (i + 0.5) / Terms))];

    /// <summary>The error is largest at the cell's edges, among other places.</summary>
    private static readonly double[] s_checks = [-1, 0, 1];

    /// <summary>Turns the values at the nodes, in the columns of a matrix, into the coefficients.</summary>
    private static readonly Matrix<Complex> s_valuesToCoefficients = Powers(s_nodes).Inverse();

    private readonly ComplexRows _coefficients;

    private ResponsePolynomials(GridAxis axis, int elements)
    {
        Axis = axis;
        _coefficients = new(axis.Cells * Terms, elements);
    }

    public GridAxis Axis { get; }

    /// <summary>The polynomials for a grid; null if it has two axes, is too large, or has a response that they cannot follow.</summary>
    public static ResponsePolynomials? For(BeamGrid grid)
    {
        ArrayResponse response = grid.Array.Signal.WhitenedResponse;
        long paddedElements = FloatRows.Pad(response.Elements);
        if (grid.Axes > 1 || grid.X.Cells * paddedElements * paddedElements > MostWork)
        {
            return null;
        }

        var polynomials = new ResponsePolynomials(grid.X, response.Elements);
        for (int cell = 0; cell < grid.X.Cells; cell++)
        {
            if (!polynomials.TryFit(response, cell))
            {
                return null;
            }
        }

        return polynomials;
    }

    /// <summary>Row d holds each element's coefficient of tᵈ, where t runs from −1 to 1 across the cell.</summary>
    public ComplexRows Of(int cell) => _coefficients.Slice(cell * Terms, Terms);

    /// <summary>tᵈ, with a row for each d and a column for each t.</summary>
    private static Matrix<Complex> Powers(double[] places) =>
        Matrix<Complex>.Build.Dense(Terms, places.Length, (degree, i) => Math.Pow(places[i], degree));

    /// <summary>Writes a cell's coefficients, and returns whether they are good enough.</summary>
    private bool TryFit(ArrayResponse response, int cell)
    {
        Matrix<Complex> coefficients = SteeringAt(s_nodes) * s_valuesToCoefficients; // N × Terms
        ComplexRows rows = Of(cell);
        foreach ((int element, int degree, Complex value) in coefficients.EnumerateIndexed())
        {
            rows[degree, element] = value;
        }

        Matrix<Complex> expected = SteeringAt(s_checks);
        Matrix<Complex> error = (coefficients * Powers(s_checks)) - expected;
        return error.FrobeniusNorm() <= Tolerance * expected.FrobeniusNorm();

        Matrix<Complex> SteeringAt(double[] places) =>
            response.Steering(Array.ConvertAll(places, t => new Coordinates(Axis.At(cell + ((t + 1) / 2)), 0)));
    }
}
