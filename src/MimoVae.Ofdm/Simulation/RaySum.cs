using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Ofdm;

/// <summary>
/// The definition of the channel, in double precision: H[n, f] = Σ gain · aₙ(direction) · exp(−j·2π·f·Δf·delay).
/// </summary>
internal static class RaySum
{
    /// <summary>The channel on every subcarrier, element by element.</summary>
    public static Complex[] Of(IEnumerable<PropagationPath> rays, AntennaArray array, OfdmGrid grid)
    {
        var channel = new Complex[array.Elements * grid.Subcarriers];

        // The rays of a cluster share a delay, so they are summed over the array first.
        foreach (IGrouping<double, PropagationPath> cluster in rays.GroupBy(ray => ray.DelaySeconds))
        {
            Matrix<Complex> responses = array.SteeringMatrix([.. cluster.Select(ray => ray.Direction)]);
            Complex[] gains = [.. cluster.Select(ray => ray.Gain)];
            Complex[] turns =
                [.. Enumerable.Range(0, grid.Subcarriers).Select(subcarrier => Turn(grid, subcarrier, cluster.Key))];
            for (int element = 0; element < array.Elements; element++)
            {
                Complex sum = Complex.Zero;
                for (int ray = 0; ray < gains.Length; ray++)
                {
                    sum += responses.At(element, ray) * gains[ray];
                }

                for (int subcarrier = 0; subcarrier < turns.Length; subcarrier++)
                {
                    channel[(element * turns.Length) + subcarrier] += sum * turns[subcarrier];
                }
            }
        }

        return channel;
    }

    /// <summary>exp(−j·2π·f·Δf·delay), for any subcarrier f, whole or not.</summary>
    public static Complex Turn(OfdmGrid grid, double subcarrier, double delaySeconds) =>
        Complex.FromPolarCoordinates(1, -Math.Tau * subcarrier * grid.SpacingHz * delaySeconds);
}
