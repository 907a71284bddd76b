namespace MimoVae.Inference;

/// <summary>
/// A capture seen through K steering vectors A and their derivatives D. By Woodbury's identity the loss, its gradient and
/// its curvature need nothing more, so all that follows is K×K work.
/// </summary>
internal sealed class Moments(int elements, int axes, int mostUsers)
{
    public int Elements { get; } = elements;

    public int Axes { get; } = axes;

    public int MostUsers { get; } = mostUsers;

    public int Users { get; set; }

    public int Snapshots { get; set; }

    /// <summary>Whether these come from <see cref="PreciseProjection"/>.</summary>
    public bool IsPrecise { get; set; }

    /// <summary>tr R.</summary>
    public double Trace { get; set; }

    /// <summary>AᴴA.</summary>
    public SmallMatrix Gram { get; } = new(mostUsers, mostUsers);

    /// <summary>AᴴRA.</summary>
    public SmallMatrix Power { get; } = new(mostUsers, mostUsers);

    /// <summary>Aᴴȳ, followed by Dᴴȳ.</summary>
    public SmallMatrix Mean { get; } = new((1 + axes) * mostUsers, 1);

    /// <summary>DᴴA.</summary>
    public SmallMatrix SlopeGram { get; } = new(axes * mostUsers, mostUsers);

    /// <summary>DᴴRA.</summary>
    public SmallMatrix SlopePower { get; } = new(axes * mostUsers, mostUsers);

    /// <summary>DᴴD.</summary>
    public SmallMatrix SlopeSquare { get; } = new(axes * mostUsers, axes * mostUsers);

    /// <summary>
    /// How wrong single precision can make tr(filter · AᴴRA). It grows as two users meet, and is added to the residual so that
    /// rounding never makes such a pair look like a good fit. It is zero for precise moments.
    /// </summary>
    public double Rounding(SmallMatrix filter)
    {
        double sum = 0;
        for (int k = 0; k < Users && !IsPrecise; k++)
        {
            sum += filter[k, k].Real * Power[k, k].Real;
        }

        return 2e-7 * sum;
    }
}
