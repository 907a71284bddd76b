using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using static MimoVae.Channels.ReceiverFaultKind;
using Scene = System.Func<MimoVae.Channels.CaptureSimulator, MimoVae.Channels.CaptureSimulator>;

namespace MimoVae.Accuracy;

/// <summary>How often the health check names a fault that is there, and one that is not.</summary>
internal static class HealthTables
{
    private const int RecordingsPerSnr = 25;
    private const int FirstSeed = 2000;
    private const int FaultyElement = 1;

    private static readonly (int Elements, int Snapshots, int Captures)[] Sizes =
        [(3, 256, 1), (4, 1024, 5), (8, 1, 300), (8, 100, 1), (32, 40, 1), (32, 40, 30), (64, 256, 2)];

    private static string SizeHeadings => string.Join(" | ", Sizes.Select(size => $"{size.Elements}×{size.Snapshots}×{size.Captures}"));

    public static void FalseAlarms()
    {
        Markdown.Header($"sound recording | {SizeHeadings}");
        Row("Rayleigh", scene => scene);
        Row("Rician", scene => scene.WithChannel(users => ChannelPrior.Rician(users)));
        Row("Rician, standing still", scene => Still(scene).WithChannel(users => ChannelPrior.Rician(users)));
        Row("coherent", scene => scene.WithChannel(ChannelPrior.Coherent));
        Row("coherent, standing still", scene => Still(scene).WithChannel(ChannelPrior.Coherent));
        Row("one source at broadside", scene => scene.WithDirections(Direction.Boresight));
        Row("signals in a tenth of the band", scene => scene.WithSignalBandwidth(0.1));
        Row("noise spread over ±3 dB", scene => scene.WithNoiseSpreadDb(3));
        Row("response errors of −10 dB", scene => scene.WithResponseErrorsDb(-10));
        Row("tones", Still, (frequency, snapshot, _) => Complex.FromPolarCoordinates(1, Math.Tau * frequency * snapshot));
        Row("BPSK", Still, (_, _, gain) => Math.Sign(gain.Real));

        static void Row(string name, Scene scene, Func<double, int, Complex, Complex>? waveform = null)
        {
            double[] snrsDb = [-10, 0, 10, 30, double.PositiveInfinity];
            IEnumerable<string> cells = Sizes.Select(size => Percent(
                from snrDb in snrsDb
                from simulator in Recordings(size.Elements, size.Snapshots, snrDb)
                let captures = Record(scene(simulator), size.Captures, waveform)
                select ReceiverHealth.Check(captures).Count > 0));
            Markdown.Row($"{name} | {string.Join(" | ", cells)}");
        }
    }

    public static void Detection()
    {
        Markdown.Header($"fault, named at 0 / 10 / 30 dB | {SizeHeadings}");
        Row("zeros", scene => scene.WithDeadElement(FaultyElement), SilentElement);
        Row("unplugged antenna", scene => scene.WithWeakElement(FaultyElement, double.PositiveInfinity), DeadElement, WeakElement);
        Row("12 dB of loss", scene => scene.WithWeakElement(FaultyElement, 12), WeakElement, DeadElement);
        Row("duplicate", scene => scene.WithDuplicatedElement(FaultyElement, 0), DuplicatedElement);
        Row("3 snapshots late", scene => scene.WithLateElement(FaultyElement, 3), LateElement);
        Row("clipping at 1.5", scene => scene.WithClipping(1.5), Clipping);
        Row("DC offset of 0 dB", scene => scene.WithDcOffsets(Complex.One), DcOffset);
        Row("image of −25 dB", scene => scene.WithIqImbalance(1), IqImbalance);
        Row("noise in a quarter of the band", scene => scene.WithNoiseBandwidth(0.25), CorrelatedNoise);

        static void Row(string name, Scene scene, params ReceiverFaultKind[] kinds)
        {
            double[] snrsDb = [0, 10, 30];
            IEnumerable<string> cells = Sizes.Select(size => string.Join(" / ", snrsDb.Select(snrDb => Percent(
                from simulator in Recordings(size.Elements, size.Snapshots, snrDb)
                let faults = ReceiverHealth.Check(Record(scene(simulator), size.Captures))
                select faults.Any(fault => kinds.Contains(fault.Kind) && fault.Elements.Contains(FaultyElement))))));
            Markdown.Row($"{name} | {string.Join(" | ", cells)}");
        }
    }

    /// <summary>Half-wavelength lines with two users, or one on three elements.</summary>
    private static IEnumerable<CaptureSimulator> Recordings(int elements, int snapshots, double snrDb)
    {
        CaptureSimulator simulator = CaptureSimulator.For(AntennaArray.UniformLinear(elements))
            .WithUsers(Math.Min(2, elements - 2))
            .WithSnapshots(snapshots)
            .WithSnrDb(snrDb);
        return Enumerable.Range(FirstSeed, RecordingsPerSnr).Select(simulator.WithSeed);
    }

    private static CaptureSimulator Still(CaptureSimulator simulator) =>
        simulator.WithDirections(simulator.Simulate(1).Single().Directions);

    /// <summary>A waveform replaces each gain, from a frequency that is the user's own, the snapshot and the gain itself.</summary>
    private static IEnumerable<Capture> Record(CaptureSimulator simulator, int captures, Func<double, int, Complex, Complex>? waveform = null)
    {
        const double CyclesPerCosine = 0.3;
        foreach ((int index, SimulatedCapture truth) in simulator.Simulate(captures).Index())
        {
            if (waveform is null)
            {
                yield return truth.Capture;
                continue;
            }

            int start = index * truth.Capture.Snapshots;
            Matrix<Complex> gains = truth.Gains.MapIndexed(
                (k, m, gain) => waveform(CyclesPerCosine * truth.Directions[k].Ux, start + m, gain));
            Matrix<Complex> steering = simulator.Array.SteeringMatrix(truth.Directions);
            Matrix<Complex> noise = truth.NoiseVariance > 0
                ? truth.Capture.ToMatrix() - (steering * truth.Gains)
                : Matrix<Complex>.Build.Dense(truth.Capture.Elements, truth.Capture.Snapshots);
            yield return Capture.FromMatrix((steering * gains) + noise);
        }
    }

    private static string Percent(IEnumerable<bool> outcomes) => $"{outcomes.Average(outcome => outcome ? 100.0 : 0):F0}";
}
