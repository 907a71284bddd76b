using System.Runtime.InteropServices;
using MathNet.Numerics;

namespace MimoVae.IO;

/// <summary>Turns bare I/Q samples into a stream's captures.</summary>
internal sealed class RawDecoder
{
    private const string DefaultFormat = "cf32";
    private const int DefaultSnapshots = 1024;

    private readonly CaptureFeed _feed;
    private readonly CaptureFileOptions _options;
    private readonly SampleFormat _format;
    private readonly CaptureCutter _cutter;
    private readonly string _layout;
    private readonly Complex32[] _decoded;

    public RawDecoder(CaptureFeed feed, CaptureFileOptions options)
    {
        _feed = feed;
        _options = options;
        string formatName = options.RawFormat ?? DefaultFormat;
        _format = RawRecording.ParseFormat(formatName);
        _layout = CaptureLayout.Parse(options.Layout ?? "se");
        int elements = Check(options);
        _decoded = new Complex32[ByteWindow.Capacity / _format.Bytes];

        // Where the layout has frames, the snapshots are their length, and each gives one capture.
        int? frameLength = HasFrames ? options.Snapshots : null;
        int? captureLength = HasFrames ? null : options.Snapshots ?? DefaultSnapshots;
        _cutter = new CaptureCutter(elements, frameLength, sampleRateHz: null, options with { Snapshots = captureLength });
        feed.Notes.Add($"Read {formatName} samples as {CaptureLayout.Describe(_layout)}.");
        feed.Describe(_cutter, options.CarrierFrequencyHz);
    }

    private bool HasFrames => _layout[0] == 'c';

    /// <summary>Reads until the bytes end. They must start at a snapshot, and do not follow any that came before.</summary>
    public void ReadAll(ByteWindow bytes, string source)
    {
        _cutter.Restart();
        bytes.Skip(_options.HeaderBytes);
        while (bytes.Skip(_options.CaptureHeaderBytes) && ReadBlock(bytes))
        {
            if (HasFrames)
            {
                _cutter.Restart();
            }
        }

        if (!_cutter.IsEmpty || !bytes.Span.IsEmpty)
        {
            _feed.Log.Warn("partial", $"Left out the last samples of '{source}', which do not fill a capture.");
        }
    }

    private int Check(CaptureFileOptions options)
    {
        if (!_format.IsComplex || options.Variable is not null)
        {
            throw new ArgumentException("A stream holds complex samples, such as cf32 or ci16, and no variables.");
        }

        if (_layout is not ("se" or "cse" or "ces"))
        {
            throw new ArgumentException(
                "A stream's layout is snapshot,element, "
                + "or capture,element,snapshot for frames with one channel after another.");
        }

        if ((HasFrames || options.CaptureHeaderBytes > 0) && options.Snapshots is null)
        {
            throw new ArgumentException("A stream of frames needs the number of snapshots in each (--snapshots).");
        }

        return options.Elements ?? throw new ArgumentException(
            "Raw samples do not say how many elements they hold. Give their number (--elements), "
            + "or --format kraken if they are KrakenSDR frames.");
    }

    /// <summary>Reads the samples between two headers, or a frame, or all that there are. Returns false at the end.</summary>
    private bool ReadBlock(ByteWindow bytes)
    {
        bool hasBlocks = HasFrames || _options.CaptureHeaderBytes > 0;
        long snapshots = hasBlocks ? _options.Snapshots.GetValueOrDefault() : long.MaxValue;
        return _layout == "ces"
            ? Enumerable.Range(0, _cutter.Elements).All(element => ReadInterleaved(bytes, snapshots, element, elements: 1))
            : ReadInterleaved(bytes, snapshots, firstElement: 0, _cutter.Elements);
    }

    /// <summary>Reads one sample of each of some elements in turn, and hands on each capture as soon as it is complete.</summary>
    private bool ReadInterleaved(ByteWindow bytes, long snapshots, int firstElement, int elements)
    {
        int snapshotBytes = elements * _format.Bytes;
        while (snapshots > 0 && bytes.Fill(snapshotBytes))
        {
            int count = (int)Math.Min(snapshots, bytes.Span.Length / snapshotBytes);
            for (int element = 0; element < elements; element++)
            {
                _cutter.Add(firstElement + element, Decode(bytes.Span[(element * _format.Bytes)..], snapshotBytes, count));
            }

            bytes.Advance(count * snapshotBytes);
            snapshots -= count;
            foreach (Complex32[] samples in _cutter.TakeCaptures())
            {
                _feed.Deliver(samples);
            }
        }

        return snapshots == 0;
    }

    private Span<Complex32> Decode(ReadOnlySpan<byte> source, int step, int count)
    {
        Span<Complex32> samples = _decoded.AsSpan(0, count);
        Span<float> numbers = MemoryMarshal.Cast<Complex32, float>(samples);
        NumberType type = _format.Type;
        type.Decode(source, step, numbers, step: 2, count);
        type.Decode(source[type.Size..], step, numbers[1..], step: 2, count);
        if (type.Zero is not 0 and var zero)
        {
            foreach (ref float number in numbers)
            {
                number -= (float)zero;
            }
        }

        return samples;
    }
}
