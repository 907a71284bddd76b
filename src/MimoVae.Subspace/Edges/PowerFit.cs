using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>How much of a covariance R, of unit trace, the users that were found explain by least squares.</summary>
internal sealed class PowerFit
{
    private readonly Manifold _manifold;
    private readonly int _snapshots;

    /// <summary>A, N×K.</summary>
    private readonly PackedMatrix _steering;

    // R ≈ F·Fᴴ + floor·I, with F of N × a few columns.
    private readonly PackedMatrix _factor;
    private readonly double _floor;

    /// <param name="covariance">R.</param>
    /// <param name="manifold">The array.</param>
    /// <param name="found">The users that were found.</param>
    /// <param name="users">The number that was sought.</param>
    public PowerFit(SampleCovariance covariance, Manifold manifold, Coordinates[] found, int users)
    {
        _manifold = manifold;
        _snapshots = covariance.Snapshots;
        _steering = manifold.Steering(found);
        _factor = covariance.StrongPart(users);
        _floor = Math.Max(0, 1 - _factor.Energy) / covariance.Size;
    }

    /// <summary>The user whose removal loses least: the least ‖row k of A⁺·F‖² / (AᴴA)⁻¹ₖₖ.</summary>
    public int Weakest()
    {
        if (_steering.Columns == 1)
        {
            return 0;
        }

        PackedMatrix inverse = PackedMatrix.Of(NarrowMatrix.PseudoInverse(_steering.Inner(_steering).ToMatrix(), out _));

        // (A⁺·F)ᴴ = Fᴴ·A·(AᴴA)⁻¹, with a column for each user.
        PackedMatrix gains = _factor.Inner(_steering).Times(inverse);
        int weakest = 0;
        for (int user = 1; user < gains.Columns; user++)
        {
            weakest = Loss(user) < Loss(weakest) ? user : weakest;
        }

        return weakest;

        double Loss(int user) => gains.Column(user).Energy() / inverse[user, user].Real;
    }

    /// <summary>One source that is free to move, while the other users hold still.</summary>
    /// <param name="user">The user that is freed; null for one more beside them all.</param>
    public FreeUser Free(int? user)
    {
        // Q, N × K, spans the others, and F − Q·Qᴴ·F is what they leave.
        PackedMatrix basis = BasisWithout(user);
        PackedMatrix within = basis.Inner(_factor);
        PackedMatrix rest = basis.Times(within).Scaled(-1);
        rest.Packs.Add(1, _factor.Packs);
        double leftOver = 1 - within.Energy - (basis.Columns * _floor);
        return new FreeUser(_manifold, rest, basis, _floor, leftOver, _snapshots);
    }

    /// <summary>Gram–Schmidt on the other users' steering vectors. One that repeats an earlier one becomes zeros.</summary>
    private PackedMatrix BasisWithout(int? user)
    {
        const double RoundingShare = 1e-9;
        PackedMatrix basis = PackedMatrix.Zeros(_steering.Rows, _steering.Columns - (user is null ? 0 : 1));
        for (int k = 0; k < basis.Columns; k++)
        {
            Span<Pack> column = basis.Column(k);
            _steering.Column(k >= user ? k + 1 : k).CopyTo(column);
            double length = Math.Sqrt(column.Energy());
            for (int earlier = 0; earlier < k; earlier++)
            {
                ReadOnlySpan<Pack> other = basis.Column(earlier);
                column.Add(-other.Dot(column), other);
            }

            double left = Math.Sqrt(column.Energy());
            column.Scale(left > RoundingShare * length ? 1 / left : 0);
        }

        return basis;
    }
}
