using MathNet.Numerics;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;
using MimoVae.Ofdm;
using static TorchSharp.torch;

namespace MimoVae.Training;

/// <summary>One mode of a capture's symbols, with the capture's noise variance.</summary>
internal sealed record OfdmExample(OfdmCapture Capture, int Mode, double NoiseVariance);

/// <summary>
/// The captures of an OFDM run, measured and split, and all that is learned from them before the first step.
/// </summary>
internal sealed class OfdmData
{
    /// <summary>A tenth of the captures is held out, up to about this many entries of their maps.</summary>
    private const int HeldOutEntries = 1 << 19;
    private const int CapturesPerHeldOut = 10;

    /// <summary>
    /// The receiver's response is fitted to at most this many captures, or fewer with this many entries.
    /// </summary>
    private const int MostResponseCaptures = 500;
    private const int ResponseEntries = 1 << 22;

    /// <summary>With fewer captures than this, a model learns little that is particular to the site.</summary>
    private const int AdvisableCaptures = 100;

    /// <summary>Aliasing gets a warning if it shows in more than this share of the captures.</summary>
    private const double LargestAliasedShare = 0.05;

    /// <summary>If the captures' mean SNR is below this, which is −13 dB, they are hardly told from noise.</summary>
    private const double LeastSnr = 0.05;

    private const int CapturesPerReport = 256;

    private readonly PilotLoader _loader;

    public OfdmData(
        OfdmSettings settings,
        MapGrid flat,
        OfdmCapture[] captures,
        RunReporter reporter,
        CancellationToken cancellationToken)
    {
        int responseCaptures = Math.Clamp(ResponseEntries / flat.Entries, OfdmSample.FewestCaptures, MostResponseCaptures);
        Grid = ResponseFit.Learn(flat, [.. captures.Take(responseCaptures)], cancellationToken);
        _loader = new PilotLoader(Grid, Kernels.BestWidth);
        DescribeResponse(flat, reporter);

        OfdmExample[][] examples = Measure(captures, settings.NoiseVariance, reporter, cancellationToken);
        int heldOut = Math.Clamp(HeldOutEntries / Grid.Entries, 1, captures.Length / CapturesPerHeldOut);
        HeldOut = [.. examples.Take(heldOut).Select(modes => modes[0])];
        Training = [.. examples.Skip(heldOut).SelectMany(modes => modes)];
        var site = new SiteMap(_loader.Transform);
        foreach (OfdmExample example in Training)
        {
            cancellationToken.ThrowIfCancellationRequested();
            site.Add(Load(example));
        }

        Site = site.ToTensor();
    }

    /// <summary>The array and pilots, with the receiver's response.</summary>
    public MapGrid Grid { get; }

    public OfdmExample[] Training { get; }

    public OfdmExample[] HeldOut { get; }

    /// <summary>The site's mean power, [beams, delays].</summary>
    public float[] Site { get; }

    /// <summary>The examples' pilots with unit noise, [batch, elements, teeth].</summary>
    public Tensor Pilots(IReadOnlyList<OfdmExample> examples, Device device)
    {
        var values = new Complex32[examples.Count * Grid.Elements * Grid.Comb.Teeth];
        int next = 0;
        foreach (OfdmExample example in examples)
        {
            ComplexRows pilots = Load(example);
            for (int element = 0; element < Grid.Elements; element++)
            {
                for (int tooth = 0; tooth < Grid.Comb.Teeth; tooth++)
                {
                    values[next++] = (Complex32)pilots[tooth, element];
                }
            }
        }

        return ToTensor(values, examples.Count, device);
    }

    /// <summary>Unit noise on the pilots and zeros in the holes, in the same shape.</summary>
    public Tensor Probe(int count, SeededRandom random, Device device)
    {
        var values = new Complex32[count * Grid.Elements * Grid.Comb.Teeth];
        for (int row = 0; row < values.Length; row += Grid.Comb.Teeth)
        {
            foreach (int tooth in Grid.Comb.Tooth)
            {
                values[row + tooth] = (Complex32)random.NextComplexNormal();
            }
        }

        return ToTensor(values, count, device);
    }

    private Tensor ToTensor(Complex32[] values, int count, Device device) => HostTensors.Create<Complex32>(
        [count, Grid.Elements, Grid.Comb.Teeth], ScalarType.ComplexFloat32, device, target => values.CopyTo(target));

    private ComplexRows Load(OfdmExample example)
    {
        _loader.FindModes(example.Capture.Samples);
        return _loader.Load(example.Capture.Samples, example.Mode, example.NoiseVariance);
    }

    private void DescribeResponse(MapGrid flat, RunReporter reporter)
    {
        if (Grid == flat)
        {
            return;
        }

        reporter.Note(
            $"The captures share a ripple across the subcarriers, which the model keeps as the receiver's response.");
        int silent = Array.FindIndex(
            Grid.Comb.Response, response => response.Magnitude < 2 * ResponseFit.WeakestResponse);
        if (silent >= 0)
        {
            int subcarrier = Grid.Comb.Grid.Pilots[silent];
            reporter.Warn(
                $"The pilot on subcarrier {subcarrier} hardly follows the channel, so it may hold junk.",
                $"{PilotCheck.Advice}");
        }
    }

    /// <summary>For each capture, its modes that hold a channel.</summary>
    private OfdmExample[][] Measure(
        OfdmCapture[] captures, double? noiseVariance, RunReporter reporter, CancellationToken cancellationToken)
    {
        var examples = new OfdmExample[captures.Length][];
        double[] snrs = new double[captures.Length];
        int aliased = 0;
        foreach ((int index, OfdmCapture capture) in captures.Index())
        {
            cancellationToken.ThrowIfCancellationRequested();
            OfdmSummary summary = _loader.Measure(capture.Samples, noiseVariance);
            double noise = summary.NoiseVariance;
            IEnumerable<int> modes = Enumerable.Range(0, capture.Symbols)
                .TakeWhile(mode => _loader.Modes.HasChannel(mode, noise));
            examples[index] = [.. modes.Select(mode => new OfdmExample(capture, mode, noise))];
            snrs[index] = (_loader.Modes.Power(0) / noise) - 1;
            aliased += summary.DelaysMayAlias ? 1 : 0;
            if (index % CapturesPerReport == 0)
            {
                reporter.Preparing((double)index / captures.Length);
            }
        }

        Diagnose(snrs, aliased, reporter);
        return examples;
    }

    private void Diagnose(double[] snrs, int aliased, RunReporter reporter)
    {
        if (snrs.Average() < LeastSnr)
        {
            throw new TrainingException(
                "The captures look like noise alone, so there is no channel to learn. Check that they are the "
                + "received pilots divided by the sent ones, the order of their axes, and the noise variance "
                + "if you gave one.");
        }

        if (snrs.Length < AdvisableCaptures)
        {
            reporter.Warn(
                $"There are only {snrs.Length} captures.",
                $"Record {AdvisableCaptures} or more, at different places of the site.");
        }

        if (aliased > LargestAliasedShare * snrs.Length)
        {
            reporter.Warn($"In {aliased} of {snrs.Length} captures: {OfdmSummary.DescribeAliasing(Grid.Comb.Grid)}");
        }
    }
}
