using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// Reads users off a density on two axes, for a network without an offset head. Each user is the centroid of the heaviest
/// window of 3 × 3 sub-cells. It takes up to 1/K of the whole mass out of that window, so that two users can share one.
/// </summary>
internal sealed class PeakReadout(BeamGrid grid, Kernels kernels) : DensityReadout
{
    /// <summary>A window counts as a user if it holds this share of what each of the most users would have.</summary>
    private const double LeastShare = 0.3;

    private readonly MassImage _image = new(grid, kernels);

    public override void Read(Density density, UserCount users, Hypothesis result)
    {
        _image.Draw(density);
        int count = users.IsFixed ? users.Maximum : Count(users);
        result.Clear();
        while (result.Count < count)
        {
            result.Add(_image.ToCoordinates(_image.TakeHeaviest(mostMass: 1.0 / count).Centroid));
        }
    }

    /// <summary>Counts the users in the image, and leaves it as it was drawn.</summary>
    private int Count(UserCount users)
    {
        int count = 0;
        while (count < users.Maximum && _image.TakeHeaviest(mostMass: 1).Mass > LeastShare / users.Maximum)
        {
            count++;
        }

        _image.Restore();
        return Math.Max(count, users.Minimum);
    }
}
