using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Gathers each element's samples as they come, through a sub-band's filter if there is one, into captures.</summary>
internal sealed class CaptureCutter
{
    private readonly Decimator[][] _filters;
    private readonly SampleQueue[] _queues;
    private readonly bool _conjugates;
    private readonly bool _removesDc;

    /// <param name="elements">The number of elements.</param>
    /// <param name="stretch">The samples of one element that follow each other without a break; null if they never end.</param>
    /// <param name="sampleRateHz">The sample rate that the recording states.</param>
    /// <param name="options">The sub-band, the length of a capture, the sign and DC removal.</param>
    public CaptureCutter(int elements, long? stretch, double? sampleRateHz, CaptureFileOptions options)
    {
        Band = SubBand.For(options, sampleRateHz, stretch);
        long? available = stretch is { } samples ? Band?.CountSnapshots(samples) ?? samples : null;
        long snapshots = options.Snapshots ?? available
            ?? throw new ArgumentException("The number of snapshots is missing.");
        CheckSnapshots(elements, snapshots, available);
        Snapshots = (int)snapshots;
        CapturesInStretch = (available ?? 0) / snapshots;
        LeftOver = (available ?? 0) % snapshots;

        _conjugates = options.Conjugate;
        _removesDc = options.RemoveDc && Band?.HoldsDc != false;
        if (_removesDc && snapshots == 1)
        {
            throw new ArgumentException(
                "A DC offset cannot be told from a user in one snapshot. Make the captures longer.");
        }

        _queues = [.. Enumerable.Range(0, elements).Select(_ => new SampleQueue())];
        _filters = [.. _queues.Select(_ => (Band?.Stages ?? []).Select(stage => new Decimator(stage)).ToArray())];
    }

    public SubBand? Band { get; }

    public int Elements => _queues.Length;

    public int Snapshots { get; }

    /// <summary>The captures that one stretch gives; 0 if it never ends.</summary>
    public long CapturesInStretch { get; }

    /// <summary>The snapshots at the end of each stretch that fill no capture.</summary>
    public long LeftOver { get; }

    /// <summary>The snapshots that every element has, and that are in no capture yet.</summary>
    public int Waiting => _queues.Min(queue => queue.Count);

    public bool IsEmpty => _queues.All(queue => queue.Count == 0);

    public void Add(int element, ReadOnlySpan<Complex32> samples)
    {
        Decimator[] stages = _filters[element];
        (stages.Length == 0 ? _queues[element] : stages[0].Input).Add(samples);
        for (int i = 0; i < stages.Length; i++)
        {
            stages[i].Run(output: i + 1 < stages.Length ? stages[i + 1].Input : _queues[element]);
        }
    }

    /// <summary>Adds as many samples to every element, from a block that holds one element after another.</summary>
    public void AddToAll(ReadOnlySpan<Complex32> block)
    {
        int length = block.Length / Elements;
        for (int element = 0; element < Elements; element++)
        {
            Add(element, block.Slice(element * length, length));
        }
    }

    /// <summary>The samples of each capture that is complete, element by element.</summary>
    public IEnumerable<Complex32[]> TakeCaptures()
    {
        while (Waiting >= Snapshots)
        {
            yield return TakeCapture();
        }
    }

    /// <summary>Forgets all that is waiting, since the next samples do not follow it.</summary>
    public void Restart()
    {
        foreach (Decimator stage in _filters.SelectMany(stages => stages))
        {
            stage.Restart();
        }

        Array.ForEach(_queues, queue => queue.Clear());
    }

    private static void CheckSnapshots(int elements, long snapshots, long? available)
    {
        Guard.Elements(elements);
        if (snapshots > available)
        {
            throw new ArgumentException(
                $"Captures of {snapshots} snapshots cannot be cut from the {available} that a frame or recording gives. "
                + "Ask for fewer snapshots (--snapshots).");
        }

        long longest = Math.Min(Limits.Snapshots, Limits.SamplesPerCapture / elements);
        if (snapshots > longest)
        {
            throw new ArgumentException(
                $"{snapshots} snapshots are too many for one capture: the limit is {longest} for {elements} elements. "
                + "Cut the recording into shorter captures (--snapshots).");
        }
    }

    private Complex32[] TakeCapture()
    {
        Complex32[] samples = GC.AllocateUninitializedArray<Complex32>(Elements * Snapshots);
        for (int element = 0; element < Elements; element++)
        {
            Span<Complex32> row = samples.AsSpan(element * Snapshots, Snapshots);
            _queues[element].Samples[..Snapshots].CopyTo(row);
            _queues[element].Remove(Snapshots);
            if (_removesDc)
            {
                Capture.SubtractMean(row);
            }
        }

        // Conjugating mirrors the spectrum, so it has to come after the sub-band was chosen.
        if (_conjugates)
        {
            foreach (ref Complex32 sample in samples.AsSpan())
            {
                sample = sample.Conjugate();
            }
        }

        return samples;
    }
}
