using System.Numerics;
using System.Runtime.InteropServices;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels.Tests;

public class SimulatedFaultTests
{
    private const int Long = 20_000;

    private static readonly AntennaArray Line = AntennaArray.UniformLinear(6);
    private static readonly CaptureSimulator Noisy = CaptureSimulator.For(Line).WithUsers(2);
    private static readonly CaptureSimulator Clean = Noisy.WithSnrDb(double.PositiveInfinity);

    [Test]
    public void Without_faults_a_seed_gives_the_released_captures()
    {
        CaptureSimulator everything = CaptureSimulator.For(AntennaArray.Rectangular(3, 2))
            .WithUsers(UserCount.Between(0, 3))
            .WithChannel(users => ChannelPrior.Rician(users))
            .WithPowerSpreadDb(5)
            .WithPowerFrames(7)
            .WithMultipath(2)
            .WithSnrDb(0, 20)
            .WithSeed(5);
        Assert.That(Checksum(Noisy), Is.EqualTo(51.2077).Within(1e-3));
        Assert.That(Checksum(everything), Is.EqualTo(-1.3734).Within(1e-3));

        static double Checksum(CaptureSimulator simulator) => simulator.Simulate(20)
            .SelectMany(truth => MemoryMarshal.Cast<Complex32, float>(truth.Capture.Samples).ToArray())
            .Select((part, index) => part * Math.Cos(index))
            .Sum();
    }

    [Test]
    public void Response_errors_have_their_power_and_hold_still_for_one_capture()
    {
        SimulatedCapture[] truths = [.. Clean.WithResponseErrorsDb(-20).Simulate(300)];
        Matrix<Complex>[] errors = [.. truths.Select(truth => Residual(truth) * truth.Gains.PseudoInverse())];
        Assert.That(errors.Average(error => Power(error.Enumerate())), Is.EqualTo(0.01).Within(5).Percent);
        Assert.That((Residual(truths[0]) - (errors[0] * truths[0].Gains)).FrobeniusNorm(), Is.LessThan(1e-4));
        Assert.That(Power(errors.Aggregate((sum, error) => sum + error).Enumerate()) / 300, Is.LessThan(0.02));
    }

    [Test]
    public void Faults_leave_a_seed_its_users()
    {
        CaptureSimulator faulty = Noisy.WithResponseErrorsDb(-10).WithNoiseBandwidth(0.2).WithInterferer(default, 0);
        Assert.That(faulty.Simulate(3).Last().Gains, Is.EqualTo(Noisy.Simulate(3).Last().Gains));
    }

    [Test]
    public void Noise_levels_are_spread_evenly()
    {
        Matrix<Complex> noise = Residual(One(Noisy.WithNoiseSpreadDb(5).WithSnapshots(Long)));
        IEnumerable<double> levelsDb = noise.EnumerateRows().Select(row => Decibels.FromPower(Power(row)));
        Assert.That(levelsDb.Order(), Is.EqualTo(new double[] { -5, -3, -1, 1, 3, 5 }).Within(0.15));
    }

    [Test]
    public void A_bandwidth_correlates_neighbouring_snapshots_and_keeps_the_power()
    {
        SimulatedCapture truth = One(Noisy.WithNoiseBandwidth(0.5).WithSignalBandwidth(0.25).WithSnapshots(Long));
        Complex[] noise = Residual(truth).Row(3).ToArray();
        Complex[] gains = truth.Gains.Row(1).ToArray();
        Assert.That(new[] { Power(noise), Power(gains) }, Is.All.EqualTo(1).Within(0.06));
        Assert.That(Correlation(noise), Is.EqualTo(Trig.Sinc(0.5)).Within(0.06));
        Assert.That(Correlation(gains), Is.EqualTo(Trig.Sinc(0.25)).Within(0.03));

        static double Correlation(Complex[] x) => x.Zip(x.Skip(1), (a, b) => (a * b.Conjugate()).Real).Average() / Power(x);
    }

    [Test]
    public void An_interferer_is_in_the_capture_and_not_in_the_truth()
    {
        Direction outside = Direction.FromDegrees(75);
        SimulatedCapture truth = One(Clean.WithInterferer(outside, 10).WithSnapshots(Long));
        var beam = Line.SteeringVector(outside).Conjugate() * Residual(truth) / Line.Elements;
        Assert.That(truth.Directions, Has.Count.EqualTo(2));
        Assert.That(Power(beam), Is.EqualTo(10).Within(3).Percent);
    }

    [Test]
    public void Faults_of_one_element_touch_no_other()
    {
        Matrix<Complex> sound = One(Clean).Capture.ToMatrix();
        Matrix<Complex> expected = sound.Clone();
        expected.ClearRow(0);
        expected.SetRow(2, sound.Row(2) / 10);
        expected.SetRow(5, sound.Row(3));
        CaptureSimulator faulty = Clean.WithDeadElement(0).WithWeakElement(2, 20).WithDuplicatedElement(5, 3);
        Assert.That((One(faulty).Capture.ToMatrix() - expected).FrobeniusNorm(), Is.LessThan(1e-5));
    }

    [Test]
    public void An_unplugged_antenna_keeps_its_noise()
    {
        Capture capture = One(Noisy.WithWeakElement(1, double.PositiveInfinity).WithSnapshots(Long)).Capture;
        Assert.That(Power(capture.ToMatrix().Row(1)), Is.EqualTo(1).Within(3).Percent);
    }

    [Test]
    public void A_late_element_records_earlier_snapshots()
    {
        SimulatedCapture truth = One(Clean.WithLateElement(4, 3));
        Matrix<Complex> onTime = Line.SteeringMatrix(truth.Directions) * truth.Gains;
        Matrix<Complex> recorded = truth.Capture.ToMatrix();
        Assert.That((recorded.Row(4, 3, 37) - onTime.Row(4, 0, 37)).L2Norm(), Is.LessThan(1e-5));
        Assert.That((recorded - onTime).RemoveRow(4).FrobeniusNorm(), Is.LessThan(1e-5));
    }

    [Test]
    public void An_iq_imbalance_mirrors_a_user()
    {
        CaptureSimulator simulator = Clean.WithDirections(Direction.FromDegrees(25)).WithIqImbalance(1, Angle.FromDegrees(5));
        Matrix<Complex> both = Line.SteeringMatrix([Direction.FromDegrees(25), Direction.FromDegrees(-25)]);
        Matrix<Complex> gains = both.PseudoInverse() * One(simulator).Capture.ToMatrix();
        Complex response = Complex.FromPolarCoordinates(Decibels.ToAmplitude(1), double.DegreesToRadians(5));
        double image = ((1 - response) / (1 + response)).Magnitude;
        Assert.That(gains.Row(1).L2Norm() / gains.Row(0).L2Norm(), Is.EqualTo(image).Within(1e-5));
    }

    [Test]
    public void Offsets_are_added_before_the_converter_clips()
    {
        Matrix<Complex> offset = Residual(One(Clean.WithDcOffsets(new Complex(1, -2))));
        Assert.That((offset - new Complex(1, -2)).FrobeniusNorm(), Is.LessThan(1e-4));

        Capture clipped = One(Clean.WithDcOffsets(0, 0, 0, 0, 0, 100).WithClipping(0.5)).Capture;
        Assert.That(clipped.ToMatrix().Row(5).Select(sample => sample.Real), Is.All.EqualTo(0.5));
        Assert.That(clipped.ToMatrix().Enumerate().Min(sample => sample.Imaginary), Is.EqualTo(-0.5));
    }

    [Test]
    public void Faults_need_no_user_and_only_one_snapshot()
    {
        CaptureSimulator simulator = Noisy.WithUsers(UserCount.Between(0, 1)).WithSnapshots(1)
            .WithResponseErrorsDb(-10).WithWeakElement(1, 3).WithLateElement(2, 5).WithSignalBandwidth(0.1);
        SimulatedCapture[] truths = [.. simulator.Simulate(10)];
        Assert.That(truths.Select(truth => truth.Gains.RowCount).Distinct(), Is.EquivalentTo(new[] { 0, 1 }));
        Assert.That(truths.Select(truth => truth.Gains.ColumnCount), Is.All.EqualTo(1));
    }

    [Test]
    public void Impossible_faults_are_named()
    {
        Assert.That(() => Noisy.WithDeadElement(6), Throws.Exception.With.Message.Contains("between 0 and 5"));
        Assert.That(() => Noisy.WithDuplicatedElement(1, 1), Throws.ArgumentException.With.Message.Contains("itself"));
        Assert.That(() => Noisy.WithDcOffsets(1, 2), Throws.ArgumentException.With.Message.Contains("2 offsets for 6"));
        Assert.That(() => Noisy.WithNoiseBandwidth(0), Throws.Exception.With.Message.Contains("sample rate"));
    }

    private static SimulatedCapture One(CaptureSimulator simulator) => simulator.Simulate(1).Single();

    private static Matrix<Complex> Residual(SimulatedCapture truth) =>
        truth.Capture.ToMatrix() - (Line.SteeringMatrix(truth.Directions) * truth.Gains);

    private static double Power(IEnumerable<Complex> samples) => samples.Average(sample => sample.MagnitudeSquared());
}
