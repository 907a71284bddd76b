using System.Numerics.Tensors;
using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>A function of the direction with a minimum at each of a spectrum's peaks: offset + sign·Σ|vᴴa|²/‖a‖².</summary>
internal sealed class SpectrumCost
{
    // Floors that keep a level finite, and a division by a steering vector's norm.
    private const double SmallestPower = 1e-300;
    private const double SmallestNull = 1e-16;
    private const double SmallestNormShare = 1e-12;

    private readonly Manifold _manifold;
    private readonly BeamPower _power;
    private readonly double _offset;
    private readonly double _sign;

    private SpectrumCost(Manifold manifold, PackedMatrix beams, double offset, double sign)
    {
        _manifold = manifold;
        _power = manifold.Power(beams);
        _offset = offset;
        _sign = sign;
    }

    private bool IsPower => _offset == 0 && _sign < 0;

    /// <summary>The cost of a spectrum that is the beams' power.</summary>
    public static SpectrumCost OfPower(Manifold manifold, PackedMatrix beams) => new(manifold, beams, 0, -1);

    /// <summary>The cost of a spectrum that is one over the beams' power.</summary>
    public static SpectrumCost OfNulls(Manifold manifold, PackedMatrix beams) => new(manifold, beams, 0, 1);

    /// <summary>The cost of a spectrum that is one over the share of a steering vector that the beams leave.</summary>
    public static SpectrumCost OfRemainder(Manifold manifold, PackedMatrix beams) => new(manifold, beams, 1, -1);

    /// <summary>The spectrum in dB at a cost, up to a constant.</summary>
    public double LevelDb(double cost) => IsPower
        ? Decibels.FromPower(Math.Max(-cost, SmallestPower))
        : -Decibels.FromPower(Math.Max(cost, SmallestNull));

    public double At(Coordinates place)
    {
        Span<double> cost = stackalloc double[1];
        Evaluate(Grid.Point(place), cost);
        return cost[0];
    }

    /// <summary>Writes the cost in each direction of a grid.</summary>
    public void Evaluate(in Grid grid, Span<double> cost)
    {
        using Scratch.Scope scope = Scratch.Open();
        Grid tabulated = _manifold.WithTable(grid);
        _power.Evaluate(tabulated, cost);
        ReadOnlySpan<double> norms = _manifold.NormsOn(tabulated);
        if (!norms.IsEmpty)
        {
            Span<double> floored = Scratch.Take(norms.Length);
            TensorPrimitives.Max(norms, SmallestNormShare * _manifold.MeanNorm, floored);
            TensorPrimitives.Divide(cost, floored, cost);
        }

        TensorPrimitives.Multiply(cost, norms.IsEmpty ? _sign / _manifold.MeanNorm : _sign, cost);
        TensorPrimitives.Add(cost, _offset, cost);
    }
}
