using System.Numerics;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Subspace.Tests;

/// <summary>Compares with the answers of doatools.py.</summary>
public class PeerTests
{
    [Test]
    public void Angles_and_counts_match([Values("paper", "close", "small", "correlated", "coherent")] string name)
    {
        JsonNode peer = JsonNode.Parse(File.ReadAllText(TestData.Find("peer/expected.json"))).AsArray().Single(c => (string)c["file"] == $"{name}.npy");
        int elements = (int)peer["elements"], snapshots = (int)peer["snapshots"];
        Complex[] samples = MemoryMarshal.Cast<byte, Complex>(File.ReadAllBytes(TestData.Find($"peer/{name}.npy")).AsSpan()[^(16 * elements * snapshots)..]).ToArray();
        Matrix<Complex> y = Matrix<Complex>.Build.DenseOfRowMajor(elements, snapshots, samples), covariance = y.ConjugateTransposeAndMultiply(y);
        var builder = ClassicalEstimator.For(AntennaArray.UniformLinear(elements)).WithUsers(peer["true_deg"].AsArray().Count);
        foreach ((string method, JsonNode angles) in peer["estimates_deg"].AsObject())
        {
            ClassicalEstimator estimator = builder.Make(method);
            var expected = Is.EqualTo(angles.AsArray().Select(angle => (double)angle)).Within(estimator is SpectralEstimator ? 0.01 : 1e-5);
            Assert.That(estimator.Estimate(Capture.FromMatrix(y)).Degrees(), expected, method);
            Assert.That(estimator.Estimate(covariance, snapshots).Degrees(), expected, method);
        }

        foreach ((string criterion, JsonNode count) in peer["source_count"]?.AsObject() ?? [])
        {
            Assert.That(SourceCount.Estimate(Capture.FromMatrix(y), Enum.Parse<CountCriterion>(criterion, ignoreCase: true)), Is.EqualTo((int)count));
            Assert.That(SourceCount.Estimate(covariance, snapshots, Enum.Parse<CountCriterion>(criterion, ignoreCase: true)), Is.EqualTo((int)count));
        }
    }
}
