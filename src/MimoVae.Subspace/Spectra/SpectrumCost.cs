using System.Numerics;
using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Subspace;

/// <summary>A function of the direction with a minimum at each of a spectrum's peaks: offset + sign·Σ|vᴴa|²/‖a‖².</summary>
internal sealed class SpectrumCost
{
    private readonly Manifold _manifold;
    private readonly BeamPower _power;
    private readonly double _offset, _sign;

    private SpectrumCost(Manifold manifold, Matrix<Complex> beams, double offset, double sign) =>
        (_manifold, _power, _offset, _sign) = (manifold, manifold.Power(beams), offset, sign);

    private bool IsPower => _offset == 0 && _sign < 0;

    /// <summary>The cost of a spectrum that is the beams' power.</summary>
    public static SpectrumCost OfPower(Manifold manifold, Matrix<Complex> beams) => new(manifold, beams, 0, -1);

    /// <summary>The cost of a spectrum that is one over the beams' power.</summary>
    public static SpectrumCost OfNulls(Manifold manifold, Matrix<Complex> beams) => new(manifold, beams, 0, 1);

    /// <summary>The cost of a spectrum that is one over the share of a steering vector that the beams leave.</summary>
    public static SpectrumCost OfRemainder(Manifold manifold, Matrix<Complex> beams) => new(manifold, beams, 1, -1);

    /// <summary>The spectrum in dB at a cost, up to a constant.</summary>
    public double Decibels(double cost) => IsPower ? 10 * Math.Log10(Math.Max(-cost, 1e-300)) : -10 * Math.Log10(Math.Max(cost, 1e-16));

    /// <summary>The cost on a grid, row by row.</summary>
    public double[] Evaluate(Axis ux, Axis uy)
    {
        double[] cost = new double[ux.Count * uy.Count];
        _power.Evaluate(ux, uy, cost);
        if (_manifold.Norm is { } norm)
        {
            double[] norms = new double[cost.Length];
            norm.Evaluate(ux, uy, norms);
            TensorPrimitives.Max(norms, 1e-12 * _manifold.MeanNorm, norms);
            TensorPrimitives.Divide(cost, norms, cost);
        }

        TensorPrimitives.Multiply(cost, _manifold.Norm is null ? _sign / _manifold.MeanNorm : _sign, cost);
        TensorPrimitives.Add(cost, _offset, cost);
        return cost;
    }
}
