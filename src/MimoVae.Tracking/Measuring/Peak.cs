using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.Tracking;

/// <summary>One user of an estimate that rests on its capture alone.</summary>
/// <param name="User">The user.</param>
/// <param name="Position">The unit vector toward it.</param>
/// <param name="Power">The mean square of its gains; NaN if it has none.</param>
internal readonly record struct Peak(UserEstimate User, Vector3D Position, double Power)
{
    public static Peak Of(UserEstimate user, TrackSpace space)
    {
        double energy = 0;
        foreach (Complex32 gain in user.Gains.Span)
        {
            energy += ((double)gain.Real * gain.Real) + ((double)gain.Imaginary * gain.Imaginary);
        }

        double power = energy / user.Gains.Length;
        return new Peak(user, space.PositionOf(user.Direction), power > 0 && double.IsFinite(power) ? power : double.NaN);
    }
}
