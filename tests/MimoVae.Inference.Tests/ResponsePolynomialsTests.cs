using System.Numerics;
using MimoVae.Channels;

namespace MimoVae.Inference.Tests;

/// <summary>Where the polynomials are used. The conformance tests hold their values to the definition.</summary>
internal sealed class ResponsePolynomialsTests
{
    private static readonly Complex s_coupling = new(0.1, -0.05);

    [TestCase(4, true)]
    [TestCase(64, true)]
    [TestCase(65, false)]
    public void A_coupled_line_has_them_unless_it_is_large(int elements, bool hasThem) =>
        Assert.That(Has(Scenes.Faulty(AntennaArray.UniformLinear(elements), 20, s_coupling)), Is.EqualTo(hasThem));

    [Test]
    public void A_response_that_is_quick_to_compute_has_none()
    {
        Assert.That(Has(Scenes.Line), Is.False);
        Assert.That(Has(Scenes.Faulty(Scenes.Line, 20)), Is.False);
        Assert.That(Has(Scenes.Faulty(AntennaArray.Circular(5, 0.35).ForBearings(), 20)), Is.False);
    }

    [Test]
    public void A_response_that_turns_too_fast_for_them_has_none()
    {
        double[] positions = [0, .. Enumerable.Range(0, 31).Select(n => 50 + (0.5 * n))];

        Assert.That(Has(Scenes.Faulty(AntennaArray.Linear(positions), 20, s_coupling)), Is.False);
    }

    private static bool Has(AntennaArray array) => new MaximumLikelihoodEstimator(array, 1).Pipeline.Plan.Polynomials is not null;
}
