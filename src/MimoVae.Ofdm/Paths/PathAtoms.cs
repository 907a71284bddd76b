using System.Numerics;
using MimoVae.Channels;
using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>
/// The two factors of a path's pilots, over the elements and over the teeth, with their derivatives. Phases count from
/// the centre of the aperture and of the band, where a change of direction or delay leaves the gain as it is. An
/// instance belongs to one thread.
/// </summary>
internal sealed class PathAtoms
{
    private readonly MapGrid _grid;
    private readonly Kernels _kernels;
    private readonly FloatRows _elementRates;
    private readonly FloatRows _toothRates;
    private readonly float[] _elementMask;
    private readonly float[] _toothGains;
    private readonly Coordinates _elementCentre;
    private readonly double _toothCentre;

    /// <summary>
    /// The mean squares and product of the elements' phase slopes along x and y, and the teeth's mean square.
    /// </summary>
    private readonly double _xx;
    private readonly double _xy;
    private readonly double _yy;
    private readonly double _tt;

    public PathAtoms(MapGrid grid, Kernels kernels)
    {
        _grid = grid;
        _kernels = kernels;
        double[] shares = grid.Beams.ElementShares;
        ElementPosition[] offsets = [.. Enumerable.Range(0, grid.Elements).Select(grid.Array.Offset)];
        _elementCentre = new Coordinates(Mean(shares, n => offsets[n].X), Mean(shares, n => offsets[n].Y));
        double[] xs = [.. offsets.Select(offset => _elementCentre.U - offset.X)];
        double[] ys = [.. offsets.Select(offset => _elementCentre.V - offset.Y)];
        _elementRates = grid.Array.IsPlanar ? Rates(xs, ys) : Rates(xs);
        _elementMask = new Weighting(grid).Elements;
        _xx = Math.Tau * Math.Tau * Mean(shares, n => xs[n] * xs[n]);
        _xy = Math.Tau * Math.Tau * Mean(shares, n => xs[n] * ys[n]);
        _yy = Math.Tau * Math.Tau * Mean(shares, n => ys[n] * ys[n]);

        double[] toothShares = [.. grid.Comb.Gains.Select(gain => (double)gain * gain / grid.Comb.Teeth)];
        _toothCentre = Mean(toothShares, tooth => tooth);
        double[] teeth = [.. Enumerable.Range(0, grid.Comb.Teeth).Select(tooth => tooth - _toothCentre)];
        _toothRates = Rates(teeth);
        _toothGains = new float[_toothRates.Columns];
        grid.Comb.Gains.CopyTo(_toothGains, 0);
        _tt = Math.Tau * Math.Tau * Mean(toothShares, tooth => teeth[tooth] * teeth[tooth]);
    }

    /// <summary>
    /// The vectors that <see cref="OverElements"/> writes: the response, and its derivative along each axis.
    /// </summary>
    public int ElementVectors => 1 + _grid.Array.Axes;

    /// <summary>Writes the array's response to a direction, and its derivatives.</summary>
    public void OverElements(Coordinates cosines, in ComplexRows vectors)
    {
        _kernels.Phasors(_elementRates, _elementMask, [cosines], vectors);
        if (_grid.Array.Calibration is null)
        {
            return;
        }

        // A calibration changes slowly with direction, so the derivatives keep the plane wave's slopes.
        MathNet.Numerics.LinearAlgebra.Vector<Complex> response = BeamTable.Response(_grid.Array, cosines);
        for (int element = 0; element < _grid.Elements; element++)
        {
            Complex fault = response[element] * Complex.Conjugate(_grid.Array.PlaneWave.Phasor(element, cosines));
            for (int vector = 0; vector < vectors.Rows; vector++)
            {
                vectors[vector, element] *= fault;
            }
        }
    }

    /// <summary>
    /// Writes the conjugate of a delay's factor over the teeth, and its derivative. The delay is in periods.
    /// </summary>
    public void OverTeeth(double delay, in ComplexRows vectors) =>
        _kernels.Phasors(_toothRates, _toothGains, [new Coordinates(delay, 0)], vectors);

    /// <summary>The Gauss–Newton step on the direction, for the gradient of the fit over the path's energy.</summary>
    public Coordinates DirectionStep(Coordinates gradient)
    {
        if (!_grid.Array.IsPlanar)
        {
            return new Coordinates(gradient.U / _xx, 0);
        }

        double determinant = (_xx * _yy) - (_xy * _xy);
        return (1 / determinant) * new Coordinates(
            (_yy * gradient.U) - (_xy * gradient.V), (_xx * gradient.V) - (_xy * gradient.U));
    }

    /// <summary>The same for the delay.</summary>
    public double DelayStep(double gradient) => gradient / _tt;

    /// <summary>The root mean square change of phase, in radians, that a step makes.</summary>
    public double PhaseChange(Coordinates direction, double delay)
    {
        (double x, double y) = direction;
        return Math.Sqrt((_xx * x * x) + (2 * _xy * x * y) + (_yy * y * y) + (_tt * delay * delay));
    }

    /// <summary>
    /// What turns a path's gain at the centres into its gain at the first element and the first tooth.
    /// </summary>
    public Complex ToFirstSample(Coordinates cosines, double delay) =>
        Complex.FromPolarCoordinates(1, Math.Tau * (_elementCentre.Dot(cosines) + (_toothCentre * delay)));

    private static double Mean(double[] shares, Func<int, double> value) =>
        shares.Select((share, index) => share * value(index)).Sum();

    private static FloatRows Rates(params double[][] axes)
    {
        var rates = new FloatRows(axes.Length, axes[0].Length);
        foreach ((int axis, double[] values) in axes.Index())
        {
            Array.ConvertAll(values, value => (float)value).CopyTo(rates[axis]);
        }

        return rates;
    }
}
