using System.Numerics;
using System.Runtime.InteropServices;
using MathNet.Numerics;

namespace MimoVae.IO;

/// <summary>
/// Notices a raw file that was read as interleaved, and stores a run of one channel and then a run of the next. Such a
/// file shows two signs at once: nothing in it repeats with the number of elements, and its runs hold the same signal.
/// </summary>
internal sealed class ChannelOrderHint
{
    private const int ShortestRun = 32;
    private const int LongestWindow = 2048;
    private const int MostSnapshots = 8192;
    private const int MostRuns = 8;

    // Each statistic counts if it is this many times what chance gives.
    private const double BeyondChance = 10;

    // A repetition only silences the hint, so it counts sooner.
    private const double RepetitionBeyondChance = BeyondChance / 3;

    // A jump changes a step of unit size by at most 2, and so its square by this much.
    private const double LargestSquaredJump = 4;

    // The squared correlation of two channels at about −3 dB. A weaker signal hides the repetition too.
    private const double LeastCoherence = 0.1;

    private readonly BoxReader _reader;
    private readonly int _elements;

    private ChannelOrderHint(BoxReader reader, int elements)
    {
        _reader = reader;
        _elements = elements;
    }

    /// <summary>A warning, or null if the file looks interleaved or the samples cannot tell.</summary>
    public static string? Find(RawRecording recording, int elements, int? snapshots)
    {
        using BoxReader reader = recording.Flattened().OpenReader();
        var hint = new ChannelOrderHint(reader, elements);
        long recorded = recording.Length / elements;
        string? layout = null;
        if (snapshots < recorded && recorded % snapshots == 0 && hint.ComesInRunsOf(snapshots.Value, recorded))
        {
            layout = "capture,element,snapshot";
        }
        else if (hint.ComesInRunsOf(recorded, recorded))
        {
            layout = "element,snapshot";
        }

        return layout is null ? null
            : $"The samples look like one channel after another, and were read as interleaved. If they are, give --layout {layout}. "
                + "If they are interleaved, give --layout snapshot,element to silence this.";
    }

    private bool ComesInRunsOf(long run, long recorded) =>
        run >= ShortestRun && !RepeatsWithTheElements(run, recorded) && RunsShareASignal(run);

    /// <summary>
    /// In an interleaved file, the step from one element to the next differs from the step from the last element to the
    /// next snapshot's first. Within one channel's run, all steps are alike.
    /// </summary>
    private bool RepeatsWithTheElements(long run, long recorded)
    {
        int rows = (int)Math.Min(recorded, MostSnapshots) - 1;
        Complex32[] samples = Read(0, (rows * _elements) + 1);
        var steps = new Complex[_elements];
        for (int i = 0; i + 1 < samples.Length; i++)
        {
            steps[i % _elements] += samples[i + 1].ToComplex() * Complex.Conjugate(samples[i].ToComplex());
        }

        double energyOfColumn = SampleSums.Energy(samples) / _elements;
        Complex meanStep = steps.Aggregate(Complex.Zero, Complex.Add) / _elements;
        double spread = steps.Average(step => ((step - meanStep) / energyOfColumn).MagnitudeSquared());

        // Runs that hold the same signal give a spread of up to N/rows by chance. Their jumps may all fall on one element.
        double ofChance = (double)_elements / rows;
        double ofJumps = LargestSquaredJump * _elements / run / run;

        // A spread of NaN, from a silent or damaged file, counts as repeating, which gives no hint.
        return !(spread < (RepetitionBeyondChance * ofChance) + ofJumps);
    }

    private bool RunsShareASignal(long run)
    {
        int window = (int)Math.Min(run / 2, LongestWindow);
        int pairs = Math.Min(_elements, MostRuns) - 1;
        double together = 0;
        double apart = 0;
        double jump = 0;
        for (long edge = run; edge <= pairs * run; edge += run)
        {
            Complex32[] earlier = Read(edge - (2 * window), window);
            Complex32[] before = Read(edge - window, window);
            Complex32[] after = Read(edge, window);
            Complex withinRun = SampleSums.Correlation(before, earlier);
            Complex acrossEdge = SampleSums.Correlation(after, before);
            together += SampleSums.Correlation(after, Read(edge - run, window)).MagnitudeSquared() / pairs;
            apart += withinRun.MagnitudeSquared() / pairs;
            jump += (acrossEdge - withinRun).MagnitudeSquared() / pairs;
        }

        // A tone is as like itself at any other time. It gives the runs away by a jump of its phase at their edges.
        double chance = 1.0 / window;
        bool sameTimeOnly = together > BeyondChance * Math.Max(apart, chance);
        double chanceOfDifference = 2 * chance;
        bool jumpsAtEdges = jump > BeyondChance * chanceOfDifference;
        return together > Math.Max(LeastCoherence, BeyondChance * chance) && (sameTimeOnly || jumpsAtEdges);
    }

    /// <summary>A stretch of the file without its mean, since a DC offset is alike everywhere.</summary>
    private Complex32[] Read(long first, int count)
    {
        var samples = new Complex32[count];
        _reader.Read([first], [count], MemoryMarshal.Cast<Complex32, float>(samples.AsSpan()));
        var mean = (Complex32)(samples.Aggregate(Complex.Zero, (sum, sample) => sum + sample.ToComplex()) / count);
        return Array.ConvertAll(samples, sample => sample - mean);
    }
}
