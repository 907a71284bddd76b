using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels.Tests;

public class ReceiverHealthSizeTests
{
    [Test]
    public void Every_size_is_checked_and_found_sound([Values(2, 3, 17)] int elements, [Values(1, 2, 9, 16, 5000)] int snapshots)
    {
        CaptureSimulator simulator = CaptureSimulator.For(AntennaArray.UniformLinear(elements))
            .WithUsers(1)
            .WithChannel(users => ChannelPrior.Rician(users))
            .WithSnapshots(snapshots)
            .WithSnrDb(20);
        Assert.That(ReceiverHealth.Check(Record(simulator, 1)), Is.Empty);
        Assert.That(ReceiverHealth.Check(Record(simulator, 400 / snapshots)), Is.Empty);
        Assert.That(ReceiverHealth.Check(Record(simulator.WithDeadElement(1), 1)).Single().Elements, Is.EqualTo(new[] { 1 }));
    }

    [Test]
    public void Subcarriers_as_snapshots_are_found_sound(
        [Values(8, 32)] int elements, [Values(1, 4, 12)] int paths, [Values(10, 30)] double snrDb) =>
        Assert.That(ReceiverHealth.Check(Packets(elements, paths, snrDb)), Is.Empty);

    [Test]
    public void Paths_that_fill_a_small_array_pass_for_correlated_noise_and_the_report_says_so([Values(10, 30)] double snrDb)
    {
        Assert.That(ReceiverHealth.Check(Packets(elements: 3, paths: 2, snrDb)), Is.Empty);

        ReceiverFault fault = ReceiverHealth.Check(Packets(elements: 3, paths: 12, snrDb)).Single();
        Assert.That(fault.Kind, Is.EqualTo(ReceiverFaultKind.CorrelatedNoise));
        Assert.That(fault.ToString(), Does.Contain("subcarriers"));
    }

    [Test]
    public void Single_snapshots_show_a_weak_element_together()
    {
        CaptureSimulator simulator = CaptureSimulator.For(AntennaArray.UniformLinear(8)).WithSnapshots(1).WithSnrDb(20);
        Assert.That(
            ReceiverHealth.Check(Record(simulator.WithWeakElement(5, 10), 5000)).Single().ToString(),
            Does.Match("^Weak signal at element 5: (9|10|11) dB less .* Check the cable"));
    }

    [Test]
    public void A_fault_that_begins_late_in_a_long_recording_is_found()
    {
        CaptureSimulator simulator = CaptureSimulator.For(AntennaArray.UniformLinear(2)).WithUsers(1).WithSnapshots(1000);
        var health = new ReceiverHealth();
        Array.ForEach(Record(simulator, 100), health.Add);
        Assert.That(health.FindFaults(), Is.Empty);

        Array.ForEach(Record(simulator.WithSnrDb(-20).WithClipping(8), 5), health.Add);
        Assert.That(health.FindFaults().Single().Kind, Is.EqualTo(ReceiverFaultKind.Clipping));
    }

    [Test]
    public void Captures_may_differ_in_length_but_not_in_elements()
    {
        CaptureSimulator simulator = CaptureSimulator.For(AntennaArray.UniformLinear(4)).WithUsers(1).WithSnrDb(10);
        int[] lengths = [300, 1, 20, 9, 9, 1000];
        Capture[] late = [.. lengths.SelectMany(length => Record(simulator.WithSnapshots(length).WithLateElement(2, 4), 1))];
        Assert.That(ReceiverHealth.Check(late).Single().ToString(), Does.Contain("element 2 is 4 snapshot(s) late"));

        var other = new Capture(3, 1, new Complex32[3]);
        Assert.That(() => ReceiverHealth.Check(late[0], other), Throws.ArgumentException.With.Message.Contains("3 elements"));
    }

    private static Capture[] Packets(int elements, int paths, double snrDb)
    {
        var random = new Random(1);
        AntennaArray array = AntennaArray.UniformLinear(elements);
        return [.. Enumerable.Range(0, 40).Select(_ => FrequencyResponse(array, paths, snrDb, random))];
    }

    /// <summary>H[n, k] = Σ gain·aₙ·exp(−j·2π·k·delay) + noise, with delays of up to an eighth of the symbol.</summary>
    private static Capture FrequencyResponse(AntennaArray array, int paths, double snrDb, Random random)
    {
        const int Subcarriers = 56;
        Complex Gaussian() => new Complex(Normal.Sample(random, 0, 1), Normal.Sample(random, 0, 1)) / Math.Sqrt(2);

        double deviation = Math.Pow(10, -snrDb / 20);
        var response = Matrix<Complex>.Build.Dense(array.Elements, Subcarriers, (_, _) => deviation * Gaussian());
        for (int path = 0; path < paths; path++)
        {
            Complex gain = Gaussian() / Math.Sqrt(paths);
            double delay = random.NextDouble() / 8;
            var overBand = CreateVector.Dense(Subcarriers, k => gain * Complex.FromPolarCoordinates(1, -Math.Tau * k * delay));
            response += array.SteeringVector(Direction.FromDegrees(random.Next(-60, 60))).OuterProduct(overBand);
        }

        return Capture.FromMatrix(response);
    }

    private static Capture[] Record(CaptureSimulator simulator, int captures) =>
        [.. simulator.Simulate(captures).Select(truth => truth.Capture)];
}
