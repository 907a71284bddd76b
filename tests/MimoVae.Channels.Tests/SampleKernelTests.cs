using System.Numerics;
using MathNet.Numerics;

namespace MimoVae.Channels.Tests;

/// <summary>Holds the vectorised passes over samples to plain loops.</summary>
public class SampleKernelTests
{
    [Test]
    public void A_sample_that_is_not_finite_is_found_in_any_place([Values(float.NaN, float.NegativeInfinity)] float fault)
    {
        Complex32[] sound = [.. Enumerable.Repeat(new Complex32(float.MaxValue, float.MinValue), 19)];
        Assert.That(FiniteSamples.FirstFault(sound), Is.EqualTo(-1));
        for (int place = 0; place < sound.Length; place++)
        {
            Complex32[] samples = [.. sound];
            samples[place] = place % 3 == 0 ? new(fault, 0) : new(0, fault);
            Assert.That(FiniteSamples.FirstFault(samples), Is.EqualTo(place));
        }
    }

    [Test]
    public void Correlations_are_the_plain_sums([Values(2, 9, 40, 128, 129, 300)] int length)
    {
        var random = new Random(length);
        Complex[] row = Phasors();
        Complex[] reference = Phasors();
        int reach = length / 2;
        Complex[] found = new CrossCorrelations([[.. row.Select(value => 5 * value)], reference], reach).Between(0, 1).ToArray();
        for (int lag = -reach; lag <= reach; lag++)
        {
            Complex expected = 0;
            for (int m = Math.Max(0, -lag); m < Math.Min(length, length - lag); m++)
            {
                expected += row[m + lag] * reference[m].Conjugate();
            }

            Assert.That((found[reach + lag] - expected).Magnitude, Is.LessThan(1e-11), $"lag {lag}");
        }

        Complex[] Phasors() => [.. Enumerable.Range(0, length).Select(_ => Complex.FromPolarCoordinates(1, Math.Tau * random.NextDouble()))];
    }
}
