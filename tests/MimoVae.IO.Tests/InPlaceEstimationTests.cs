using MimoVae.Channels;

namespace MimoVae.IO.Tests;

public class InPlaceEstimationTests
{
    [TestCase(1, 3, 3000)]
    [TestCase(1, 700, 100)]
    [TestCase(2, 700, 300)]
    [TestCase(null, 700, 700)]
    [TestCase(null, 3, 5000)]
    public void Every_capture_is_seen_whole_although_its_memory_is_reused(int? threads, int snapshots, int count)
    {
        Capture[] captures = [.. CaptureSimulator.For(AntennaArray.UniformLinear(6)).WithSnapshots(snapshots).Simulate(count).Select(one => one.Capture)];
        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        try
        {
            string path = Path.Combine(folder.FullName, "captures.npy");
            CaptureWriter.WriteAll(path, captures);
            var watched = new List<double>();
            var estimator = new Fingerprint();
            CaptureFile file = CaptureFile.Open(path, new() { Layout = "capture,element,snapshot" });
            ChannelEstimate[] estimates = [.. file.EstimateInPlace(estimator, threads, capture => watched.Add(Fingerprint.Of(capture)), default)];

            Assert.That(estimates.Select(estimate => estimate.NoiseVariance), Is.EqualTo(captures.Select(Fingerprint.Of)));
            Assert.That(watched, Is.EqualTo(captures.Select(Fingerprint.Of)));
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    [Test]
    public void Every_capture_before_a_bad_one_keeps_its_result([Values(1, 2, null)] int? threads, [Values(400, 2048, 2500)] int sound)
    {
        const int Count = 3000;
        const int CaptureBytes = 6 * 3 * 2 * sizeof(float);
        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        try
        {
            string path = Path.Combine(folder.FullName, "captures.npy");
            CaptureWriter.WriteAll(path, CaptureSimulator.For(AntennaArray.UniformLinear(6)).WithSnapshots(3).Simulate(Count).Select(one => one.Capture));
            byte[] bytes = File.ReadAllBytes(path);
            BitConverter.GetBytes(float.NaN).CopyTo(bytes, bytes.Length - ((Count - sound) * CaptureBytes));
            File.WriteAllBytes(path, bytes);
            CaptureFile file = CaptureFile.Open(path, new() { Layout = "capture,element,snapshot" });

            Assert.That(CountUntilFailure(file.EstimateInPlace(new Fingerprint(), threads, watch: null, default)), Is.EqualTo(sound));
            Assert.That(CountUntilFailure(file.Estimate(new Fingerprint(), threads)), Is.EqualTo(sound));
        }
        finally
        {
            folder.Delete(recursive: true);
        }

        static int CountUntilFailure(IEnumerable<ChannelEstimate> estimates)
        {
            int count = 0;
            Assert.That(() => estimates.Sum(_ => count++), Throws.Exception.With.Message.Contains("NaN"));
            return count;
        }
    }

    [Test]
    public void The_health_check_keeps_no_reused_memory()
    {
        CaptureSimulator scene = CaptureSimulator.For(AntennaArray.UniformLinear(6)).WithSnapshots(3).WithSnrDb(10).WithLateElement(2, 1);
        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        try
        {
            string path = Path.Combine(folder.FullName, "captures.npy");
            CaptureWriter.WriteAll(path, scene.WithWeakElement(4, 20).Simulate(3000).Select(one => one.Capture));
            CaptureFile file = CaptureFile.Open(path, new() { Layout = "capture,element,snapshot" });
            var inPlace = new ReceiverHealth();
            _ = file.EstimateInPlace(new Fingerprint(), threads: 1, inPlace.Add, default).Count();

            Assert.That(inPlace.FindFaults(), Is.Not.Empty);
            Assert.That(inPlace.FindFaults().Select(fault => fault.ToString()), Is.EqualTo(ReceiverHealth.Check(file).Select(fault => fault.ToString())));
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    /// <summary>Reports a number that depends on every sample and on its place.</summary>
    private sealed class Fingerprint : IChannelEstimator
    {
        public static double Of(Capture capture) =>
            capture.Samples.ToArray().Select((sample, index) => (index + 1.0) * (sample.Real + (2 * sample.Imaginary))).Sum();

        public ChannelEstimate Estimate(Capture capture) => new([]) { NoiseVariance = Of(capture) };
    }
}
