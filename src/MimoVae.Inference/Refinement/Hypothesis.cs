using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>One possible explanation of a capture: where its users are, and how their gains are modelled.</summary>
internal sealed class Hypothesis(int mostUsers)
{
    public int Users { get; set; }

    public double[] Ux { get; } = new double[mostUsers];

    public double[] Uy { get; } = new double[mostUsers];

    public GainModel Model { get; set; }

    /// <summary>The negative ELBO at the optimal posterior, plus the penalties for the model and the users, in nats.</summary>
    public double Loss { get; set; }

    public void CopyFrom(Hypothesis other)
    {
        (Users, Model, Loss) = (other.Users, other.Model, other.Loss);
        for (int k = 0; k < Users; k++)
        {
            (Ux[k], Uy[k]) = (other.Ux[k], other.Uy[k]);
        }
    }

    public void Add(double ux, double uy)
    {
        (Ux[Users], Uy[Users]) = (ux, uy);
        Users++;
    }

    /// <summary>Removes a user, and moves the last one into its place.</summary>
    public void Remove(int user)
    {
        Users--;
        (Ux[user], Uy[user]) = (Ux[Users], Uy[Users]);
    }

    /// <summary>Moves the users into the sector and sorts them by ux, the order that the prior refers to. Returns whether the order held.</summary>
    public bool Normalise(Sector sector, bool planar)
    {
        bool ordered = true;
        for (int k = 0; k < Users; k++)
        {
            (double ux, double uy) = sector.Clamp(Ux[k], Uy[k], planar);
            int place = k;
            for (; place > 0 && Ux[place - 1] > ux; place--)
            {
                (Ux[place], Uy[place], ordered) = (Ux[place - 1], Uy[place - 1], false);
            }

            (Ux[place], Uy[place]) = (ux, uy);
        }

        return ordered;
    }

    /// <summary>The largest distance between corresponding users, in beams; infinite if their numbers differ.</summary>
    public double DistanceTo(Hypothesis other, BeamGrid grid)
    {
        double distance = Users == other.Users ? 0 : double.PositiveInfinity;
        for (int k = 0; k < Math.Min(Users, other.Users); k++)
        {
            distance = Math.Max(distance, Distance(k, other, k, grid));
        }

        return distance;
    }

    /// <summary>Whether some user's distances to its two nearest neighbours add up to less than <paramref name="beams"/>.</summary>
    public bool HasCluster(BeamGrid grid, double beams)
    {
        for (int k = 0; k < Users; k++)
        {
            double nearest = beams, second = beams;
            for (int other = 0; other < Users; other++)
            {
                double distance = other == k ? beams : Distance(k, this, other, grid);
                (nearest, second) = (double.MinNative(nearest, distance), double.MinNative(second, double.MaxNative(nearest, distance)));
            }

            if (nearest + second < beams)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The distance in beams between a user and a user of another hypothesis, or of this one.</summary>
    public double Distance(int user, Hypothesis other, int otherUser, BeamGrid grid)
    {
        double x = Math.Abs(Ux[user] - other.Ux[otherUser]) / grid.X.Beam;
        return grid.Axes == 1 ? x : Math.Max(x, Math.Abs(Uy[user] - other.Uy[otherUser]) / grid.Y.Beam);
    }
}
