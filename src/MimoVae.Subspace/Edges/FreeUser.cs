using MathNet.Numerics.Distributions;
using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>
/// The share of a covariance that one more source explains, as a function of its direction: aᴴ·P·R·P·a / aᴴ·P·a, with P
/// the projector off the other users.
/// </summary>
/// <param name="manifold">The array.</param>
/// <param name="rest">P·F, where R ≈ F·Fᴴ + floor·I.</param>
/// <param name="taken">An orthonormal basis of the other users, with no columns if there are none.</param>
/// <param name="floor">What any direction explains of the rest of R.</param>
/// <param name="leftOver">The share of R that the other users leave.</param>
/// <param name="snapshots">The number of snapshots behind R.</param>
internal sealed class FreeUser(
    Manifold manifold, PackedMatrix rest, PackedMatrix taken, double floor, double leftOver, int snapshots)
{
    /// <summary>In nats. A user on the edge gains this much by leaving it less than once in a million captures.</summary>
    private const double LeastLikelihoodGain = 12;

    /// <summary>A twentieth of a beam loses this share of a source's power. A method's bias can move a user by less.</summary>
    private const double LeastPowerGain = 0.01;

    /// <summary>How often noise alone may explain as much as a source is required to, in one beam.</summary>
    private const double FalseAlarmRate = 1e-6;

    /// <summary>Shares of the power below this are the errors of the search, in a capture without noise.</summary>
    private const double SmallestShare = 1e-6;

    private readonly BeamPower _rest = manifold.Power(rest);
    private readonly BeamPower _taken = manifold.Power(taken);

    public double Explained(Coordinates place) => Explained(Grid.Point(place))[0];

    /// <summary>The explained share in each direction of a grid, in the <see cref="Scratch"/>.</summary>
    public ArraySegment<double> Explained(in Grid grid)
    {
        ArraySegment<double> result = Scratch.Take(grid.Count);
        using Scratch.Scope scope = Scratch.Open();
        Grid tabulated = manifold.WithTable(grid);
        Span<double> shares = result;
        _rest.Evaluate(tabulated, shares);
        ReadOnlySpan<double> norms = manifold.NormsOn(tabulated);
        ReadOnlySpan<double> overlaps = _taken.On(tabulated);
        double meanNorm = manifold.MeanNorm;
        for (int i = 0; i < shares.Length; i++)
        {
            double freeNorm = (norms.IsEmpty ? meanNorm : norms[i]) - overlaps[i];
            shares[i] = freeNorm > SmallestShare * meanNorm ? floor + (shares[i] / freeNorm) : 0;
        }

        return result;
    }

    /// <summary>Whether a place that explains one share holds a source, and one that a place with the other share misses.</summary>
    public bool IsClearlyBetter(double share, double otherShare)
    {
        // The residual's complex degrees of freedom: the dimensions that no user takes, in every snapshot.
        int dimensions = manifold.Elements - 1 - taken.Columns;
        double freedom = (double)dimensions * snapshots;
        double residual = Math.Max(leftOver - share, SmallestShare);
        double gain = share - otherShare;
        return gain > LeastPowerGain * share
            && freedom * Math.Log(1 + (gain / residual)) > LeastLikelihoodGain
            && Beta.CDF(freedom, snapshots, residual / (residual + share)) < FalseAlarmRate;
    }
}
