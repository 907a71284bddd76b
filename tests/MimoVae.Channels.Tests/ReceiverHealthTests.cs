using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using static MimoVae.Channels.ReceiverFaultKind;

namespace MimoVae.Channels.Tests;

[TestFixture(4, 2000, 2)]
[TestFixture(7, 128, 12)]
[TestFixture(35, 40, 25)]
public class ReceiverHealthTests(int elements, int snapshots, int captures)
{
    private readonly CaptureSimulator _sound = CaptureSimulator.For(AntennaArray.UniformLinear(elements))
        .WithUsers(2)
        .WithSnapshots(snapshots)
        .WithSnrDb(15);

    private CaptureSimulator NoiseAlone => _sound.WithUserPowersDb(-200).WithSnrDb(0);

    private IEnumerable<int> All => Enumerable.Range(0, elements);

    [Test]
    public void A_sound_receiver_has_no_fault([Values(-10, 20, double.PositiveInfinity)] double snrDb)
    {
        CaptureSimulator moving = _sound.WithSnrDb(snrDb);
        CaptureSimulator still = moving.WithDirections(Direction.FromDegrees(-30), Direction.FromDegrees(11));
        Assert.That(Check(moving.WithChannel(users => ChannelPrior.Rician(users))), Is.Empty);
        Assert.That(Check(still.WithChannel(users => ChannelPrior.Rician(users, kFactor: 4))), Is.Empty);
        Assert.That(Check(moving.WithChannel(ChannelPrior.Coherent)), Is.Empty);
        Assert.That(Check(moving.WithDirections(Direction.Boresight)), Is.Empty);
        Assert.That(Check(still.WithSignalBandwidth(0.1)), Is.Empty);
        Assert.That(Check(moving.WithNoiseSpreadDb(2).WithResponseErrorsDb(-20)), Is.Empty);
    }

    [Test]
    public void Tones_and_real_symbols_are_no_fault([Values(0, 0.01)] double noiseVariance)
    {
        var random = new Random(1);
        Assert.That(CheckWave(m => Complex.FromPolarCoordinates(1, 0.37 * m)), Is.Empty, "a tone");
        Assert.That(CheckWave(m => Complex.FromPolarCoordinates(1, Math.Tau * m / 8)), Is.Empty, "a tone that repeats");
        Assert.That(CheckWave(_ => Complex.One), Is.Empty, "a carrier at 0 Hz");
        Assert.That(CheckWave(_ => (2 * random.Next(2)) - 1), Is.Empty, "BPSK");

        IReadOnlyList<ReceiverFault> CheckWave(Func<int, Complex> wave)
        {
            var steering = _sound.Array.SteeringVector(Direction.FromDegrees(25));
            return ReceiverHealth.Check(Record(NoiseAlone).Select(noise =>
            {
                Complex[] gains = [.. Enumerable.Range(0, snapshots).Select(wave)];
                Matrix<Complex> signal = steering.OuterProduct(CreateVector.Dense(gains));
                return Capture.FromMatrix(signal + (Math.Sqrt(noiseVariance) * noise.ToMatrix()));
            }));
        }
    }

    [Test]
    public void A_coarse_converter_is_no_fault() =>
        Assert.That(ReceiverHealth.Check(Changed(_sound, (_, sample) => Quantise(3 * sample, 127))), Is.Empty);

    [Test]
    public void An_element_that_records_zeros_is_named() =>
        AssertOnly(Check(_sound.WithDeadElement(0).WithDeadElement(3)), SilentElement, [0, 3], size: 1, within: 0);

    [Test]
    public void An_element_that_stops_for_one_capture_is_named()
    {
        Capture[] recording = [.. Record(_sound), .. Record(_sound.WithDeadElement(2)).Take(1)];
        AssertOnly(ReceiverHealth.Check(recording), SilentElement, [2], size: 1.0 / (captures + 1), within: 1e-9);
    }

    [Test]
    public void An_unplugged_antenna_is_named_among_unequal_gains()
    {
        AntennaArray array = _sound.Array.WithCalibration(ArrayCalibration.Random(elements, 1, Angle.FromDegrees(40), 1));
        CaptureSimulator simulator = CaptureSimulator.For(array).WithUsers(2).WithSnapshots(snapshots).WithSnrDb(5);
        AssertOnly(Check(simulator.WithWeakElement(2, double.PositiveInfinity)), DeadElement, [2], size: 25, within: 10);
    }

    [Test]
    public void A_weak_element_is_named_with_its_loss() =>
        AssertOnly(Check(_sound.WithWeakElement(1, 12)), WeakElement, [1], size: 12, within: 2);

    [Test]
    public void A_channel_with_a_low_gain_shows_in_noise_alone()
    {
        IEnumerable<Capture> recording = Changed(NoiseAlone, (n, sample) => n == 3 ? sample / 10 : sample);
        AssertOnly(ReceiverHealth.Check(recording), WeakElement, [3], size: 20, within: 0.5);
    }

    [Test]
    public void A_duplicate_is_named_with_its_original() =>
        AssertOnly(Check(_sound.WithDuplicatedElement(3, 2)), DuplicatedElement, [3], size: 2, within: 0);

    [Test]
    public void A_late_element_is_named_with_its_delay([Values(0, 3)] int element, [Values(1, 7)] int delay) =>
        AssertOnly(Check(_sound.WithLateElement(element, delay)), LateElement, [element], size: delay, within: 0);

    [Test]
    public void Clipping_is_named_with_its_share()
    {
        // I and Q have a standard deviation of 1.008, and 13.7% of a normal variable lies beyond 1.488 of those.
        AssertOnly(Check(_sound.WithClipping(1.5)), Clipping, All, size: 0.137, within: 0.035);

        IEnumerable<Capture> integers = Changed(_sound, (n, sample) => Quantise((n == 1 ? 80 : 20) * sample, 127));
        Assert.That(ReceiverHealth.Check(integers).Single(fault => fault.Kind == Clipping).Elements, Is.EqualTo(new[] { 1 }));
    }

    [Test]
    public void An_offset_is_named_with_its_power()
    {
        AssertOnly(Check(_sound.WithDcOffsets(new Complex(0.3, -0.4))), DcOffset, All, size: -9.1, within: 1);

        IEnumerable<Complex> onOne = All.Select(n => n == 2 ? Complex.ImaginaryOne : 0);
        AssertOnly(Check(_sound.WithDcOffsets(onOne)), DcOffset, [2], size: -3.1, within: 1);
    }

    [Test]
    public void An_imbalance_is_named_with_its_image()
    {
        AssertOnly(Check(_sound.WithIqImbalance(1)), IqImbalance, All, size: -24.8, within: 1.5);

        IEnumerable<Capture> onOne = Changed(_sound, (n, sample) => n == 1 ? sample + (0.1 * sample.Conjugate()) : sample);
        AssertOnly(ReceiverHealth.Check(onOne), IqImbalance, [1], size: -20, within: 1.5);
    }

    [Test]
    public void Correlated_noise_is_named_with_its_redundancy() =>
        AssertOnly(Check(_sound.WithNoiseBandwidth(0.3)), CorrelatedNoise, All, size: 3, within: 1.5);

    [Test]
    public void Faults_are_named_together_and_at_any_scale([Values(1e-15, 1e12)] double scale)
    {
        CaptureSimulator faulty = _sound.WithUsers(1).WithDeadElement(0).WithDcOffsets(1).WithIqImbalance(2);
        IReadOnlyList<ReceiverFault> faults = ReceiverHealth.Check(Changed(faulty, (_, sample) => scale * sample));
        Assert.That(faults.Select(fault => fault.Kind), Is.EqualTo(new[] { SilentElement, DcOffset, IqImbalance }));
        Assert.That(faults[0].Elements, Is.EqualTo(new[] { 0 }));
    }

    private static Complex Quantise(Complex sample, int limit) =>
        new(Math.Clamp(Math.Round(sample.Real), -limit - 1, limit), Math.Clamp(Math.Round(sample.Imaginary), -limit - 1, limit));

    private static void AssertOnly(
        IReadOnlyList<ReceiverFault> faults, ReceiverFaultKind kind, IEnumerable<int> where, double size, double within)
    {
        Assert.That(faults.Select(fault => fault.Kind), Is.EqualTo(new[] { kind }), string.Join("\n", faults));
        Assert.That(faults[0].Elements, Is.EqualTo(where));
        Assert.That(faults[0].Sizes, Is.All.EqualTo(size).Within(within));
    }

    private IEnumerable<Capture> Record(CaptureSimulator simulator) => simulator.Simulate(captures).Select(truth => truth.Capture);

    private IReadOnlyList<ReceiverFault> Check(CaptureSimulator simulator) => ReceiverHealth.Check(Record(simulator));

    private IEnumerable<Capture> Changed(CaptureSimulator simulator, Func<int, Complex, Complex> change) =>
        Record(simulator).Select(capture => Capture.FromMatrix(capture.ToMatrix().MapIndexed((n, _, sample) => change(n, sample))));
}
