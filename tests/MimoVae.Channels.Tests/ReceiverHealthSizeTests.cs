using MathNet.Numerics;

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

    private static Capture[] Record(CaptureSimulator simulator, int captures) =>
        [.. simulator.Simulate(captures).Select(truth => truth.Capture)];
}
